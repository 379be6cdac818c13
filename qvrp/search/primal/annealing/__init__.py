"""Ruin and recreate under annealing, by string removals (Christiaens and Vanden Berghe, 2020)."""
