"""Finds the header row of a sheet of stops, and what each of its columns means."""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from qvrp.formats.numbers import is_number
from qvrp.formats.sheets.cells.sheet import Row, Sheet
from qvrp.formats.sheets.cells.words import key, keyword
from qvrp.formats.sheets.stops.headings import MEANINGS, meaning_of
from qvrp.formats.sheets.vehicles.labels import limit_of
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

Chosen = list[tuple[str, str]]  # meanings and headings, from --column
Candidates = dict[str, list[tuple[int, int]]]  # the ranks and columns of each meaning

_SYNONYMS = {
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "id": "name",
    "open": "opens",
    "earliest": "opens",
    "close": "closes",
    "latest": "closes",
    "timewindow": "window",
    "hours": "window",
    "servicetime": "service",
}
_WIDEST = 500


def checked(chosen: Chosen) -> Chosen:
    known = [(_SYNONYMS.get(keyword(word), keyword(word)), heading) for word, heading in chosen]
    for (meaning, _), (word, _) in zip(known, chosen, strict=True):
        if meaning not in MEANINGS:
            raise InputError(f"--column knows no {quote(word)}; it takes {', '.join(MEANINGS)}")
    return known


def find_header(sheets: list[Sheet], chosen: Chosen) -> tuple[Sheet, Row] | None:
    """The likeliest reading and row. With its stops in columns, a sheet is turned over."""
    found = _best(sheets, chosen)
    if found is None or not _score(*found, chosen)[2]:
        for sheet in (sheet for sheet in sheets if len(sheet.top()) < 30):
            turned = Sheet.of(zip_longest(*(row.cells for row in sheet.top()), fillvalue=""))
            other = _best([turned], chosen) if sheet.delimiter != " " else None
            if other and _score(*other, chosen)[2] and not any(map(is_number, other[1].cells)):
                return other
    return found


def _best(sheets: list[Sheet], chosen: Chosen) -> tuple[Sheet, Row] | None:
    rows = [(sheet, row) for sheet in sheets for row in _headers(sheet)]
    best = max(rows, key=lambda pair: _score(pair[0], pair[1], chosen), default=None)
    if best is None:
        return None
    found = candidates(best[1], chosen)
    return best if len(found) >= 2 or ("demand" in found and best[0].delimiter != " ") else None


def _headers(sheet: Sheet) -> Iterator[Row]:
    """Each row, and then each two as one, as under a merged cell "Time window"."""
    top = [_without_side_limits(row) for row in sheet.top()]
    yield from top
    for upper, lower in pairwise(top):
        texts = not any(re.match(r"[-+]?\d", cell) for cell in upper.cells + lower.cells)
        if texts and len(upper.filled) > 1 and lower.line == upper.line + 1:
            cells, group = [], ""
            for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
                group = above or (group if below else "")
                own = below and (below == group or meaning_of(below))
                cells.append(below if own else f"{group} {below}".strip())
            yield Row(lower.line, cells, lower.width)


def _without_side_limits(row: Row) -> Row:
    """A header may share its line with "Capacity, 12" further right."""
    for at, (label, value) in enumerate(pairwise(row.cells[:_WIDEST])):
        if at > 1 and value[:1].isdigit() and limit_of(label):
            return row._replace(cells=row.cells[:at])
    return row


def _score(sheet: Sheet, row: Row, chosen: Chosen) -> tuple[bool, bool, bool, bool, int, int]:
    """Split at spaces, a title can look like a header, so every other reading comes first."""
    found = candidates(row, chosen).keys()
    located = found >= {"x", "y"} or found >= {"latitude", "longitude"} or "coordinates" in found
    cells = row.cells[:_WIDEST]
    fleet = len(found) >= 2 and not located and "capacity" in map(limit_of, cells)
    return (
        len(found) >= 2,
        sheet.delimiter != " ",
        "demand" in found and (located or "name" in found) and not fleet,
        "demand" in found and located,
        len(found),
        -sum(map(is_number, cells)) if found else 0,
    )


def candidates(header: Row, chosen: Chosen) -> Candidates:
    """The likeliest column of each meaning comes first. A chosen one has rank -1."""
    cells = header.cells[:_WIDEST]
    found: Candidates = {}
    for meaning, heading in chosen:
        columns = [at for at, cell in enumerate(cells) if key(cell) == key(heading)]
        loosely = (at for at, cell in enumerate(cells) if keyword(cell) == keyword(heading) != "")
        for at in columns or loosely:
            found.setdefault(meaning, []).append((-1, at))
    taken = {at for columns in found.values() for _, at in columns}
    for at, cell in enumerate(cells):
        if at not in taken and (meant := meaning_of(cell)):
            found.setdefault(meant[0], []).append((meant[1], at))
    return {meaning: sorted(columns) for meaning, columns in found.items()}
