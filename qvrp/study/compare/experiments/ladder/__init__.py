"""The ladder: the same frozen QUBOs for all, at rising sizes, against exact targets."""
