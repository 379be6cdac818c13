"""The work on one node: columns, cuts and reduction."""
