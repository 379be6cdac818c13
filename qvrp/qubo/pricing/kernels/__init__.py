"""The compiled loops of `moves`: listing edits, choosing among them, and combining them."""
