"""The table of stops: its header, columns, rows, depots and places."""
