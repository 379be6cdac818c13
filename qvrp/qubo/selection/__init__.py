"""QUBO models of the selection problem."""
