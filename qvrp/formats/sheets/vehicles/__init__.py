"""Fleets and limits."""
