"""The sheet of ``tests.formats.samples`` with more columns."""

from tests.formats.samples import STOPS


def with_column(heading, *cells, sheet=STOPS):
    """``cells`` are those of Depot, Café, Mill and Quay."""
    rows = zip(sheet.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)
