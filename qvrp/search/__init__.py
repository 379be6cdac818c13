"""The node loop, the tree and their results."""
