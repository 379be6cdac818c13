"""Where incumbents come from."""
