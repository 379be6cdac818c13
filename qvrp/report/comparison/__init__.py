"""A study as a terminal table, results.csv, figures and report.html."""
