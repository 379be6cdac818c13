"""From the counts of the ladder to hit rates, growth and matchups."""
