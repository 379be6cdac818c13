"""The tree: which node is next, and how it is split."""
