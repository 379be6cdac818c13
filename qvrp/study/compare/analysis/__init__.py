"""From stored runs to rows, means and verdicts."""
