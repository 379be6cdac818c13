"""Cells, their words and their units, from CSV or a workbook."""
