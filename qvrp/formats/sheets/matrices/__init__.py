"""Distances and travel times between stops."""
