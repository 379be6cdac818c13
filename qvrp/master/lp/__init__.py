"""The LP solvers behind the master."""
