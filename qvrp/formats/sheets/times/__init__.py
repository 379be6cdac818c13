"""Opening hours, service times and travel times."""
