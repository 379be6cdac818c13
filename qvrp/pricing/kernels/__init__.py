"""The compiled inner loops of labeling."""
