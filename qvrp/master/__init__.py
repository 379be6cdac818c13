"""The restricted master problem."""
