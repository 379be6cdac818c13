"""Experiments and checks on top of the solver."""
