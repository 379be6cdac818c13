"""The compiled inner loops of labeling.

Numba renews its cache when a kernel's own file changes, not when a step that it inlines does.
After editing a step, delete this folder's ``__pycache__``.
"""
