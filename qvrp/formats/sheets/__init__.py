"""Stops and distances as spreadsheets hold them."""
