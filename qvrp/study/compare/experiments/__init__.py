"""What each kind of run measures."""
