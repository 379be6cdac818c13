"""Back ends side by side, with controls, seeds and intervals."""
