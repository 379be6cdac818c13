"""Everything that is shown to a person."""
