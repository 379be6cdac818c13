"""Other people's samplers: what they are made of, and what they send to quantum hardware."""
