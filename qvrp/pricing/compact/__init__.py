"""Labeling for large instances: at most two resources, no rank-1 cuts, and labels of 36 bytes."""
