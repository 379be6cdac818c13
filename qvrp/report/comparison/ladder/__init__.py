"""The ladder and its matchups, as sentences, tables and figures."""
