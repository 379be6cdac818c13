"""QUBO models of the separation problem."""
