"""QUBO models of the pricing problem."""
