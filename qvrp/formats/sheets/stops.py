"""A CSV of stops: a name, a place and a demand in each row."""

import logging
import math
import re
from collections import Counter
from itertools import islice

import numpy as np

from qvrp.formats import distances
from qvrp.formats.atomic import StrPath
from qvrp.formats.distances import Rounding
from qvrp.formats.draft import Draft, check_size, depot_first
from qvrp.formats.numbers import parse_number
from qvrp.formats.sheets.road_matrix import parse_road_matrix
from qvrp.formats.sheets.sheet import Row, keyword, tidy
from qvrp.formats.sheets.stop_columns import Columns, find_columns
from qvrp.formats.text import Text, naming, quote, read_text
from qvrp.problem import MAX_NODES
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totaal", "totale")

# The largest angle, and the letters of the positive and the negative hemisphere.
_ANGLES = {"latitude": (90, "N", "S"), "longitude": (180, "E", "W")}


def parse_stops(text: Text, rounding: Rounding | None, matrix: StrPath | None) -> Draft:
    columns = find_columns(text.content, need_axes=matrix is None)
    rows = _stop_rows(columns)
    names = [tidy(_cell(columns, row, "name")) for row in rows]
    _warn_about_names(names, guessed=text.guessed)
    order = depot_first(len(rows), _depot(columns, rows))

    numeric = ("demand", *columns.axes)
    mark = columns.sheet.decimal_mark(_cell(columns, row, key) for row in rows for key in numeric)
    demands = [_demand(columns, rows[at], mark, optional=at == order[0]) for at in order]
    points = _points(columns, [rows[at] for at in order], mark) if columns.axes else None
    on_globe = "latitude" in columns.axes
    if matrix is not None:
        with naming(matrix):
            given = parse_road_matrix(read_text(matrix).content, names)
        lengths = distances.rounded(given[np.ix_(order, order)] if order[0] else given, rounding)
    else:
        assert points is not None
        metric = distances.GLOBE if on_globe else distances.PLANE
        lengths = distances.distance_matrix(points, metric, rounding)

    shown = [names[at] or (str(node) if node else "depot") for node, at in enumerate(order)]
    return Draft(
        distances=lengths,
        demands=np.array(demands),
        coordinates=distances.flat_map(points) if points is not None and on_globe else points,
        stop_names=tuple(shown) if any(names) else None,
        places=tuple(_place(columns, rows[at]) for at in order),
    )


def _cell(columns: Columns, row: Row, meaning: str) -> str:
    return row.cell(columns.at[meaning]) if meaning in columns.at else ""


def _place(columns: Columns, row: Row) -> str:
    name = _cell(columns, row, "name")
    return f"line {row.line} ({quote(name)})" if name else f"line {row.line}"


def _stop_rows(columns: Columns) -> list[Row]:
    header = columns.header
    below = (row for row in columns.sheet.rows() if row.line > header.line)
    stops = (row for row in below if row.cells != header.cells)
    rows = list(islice(stops, MAX_NODES + 2))
    if rows and _ends_in_total(columns, rows):
        logging.getLogger("qvrp").warning("line %d is read as a total, not a stop", rows.pop().line)
    check_size(len(rows), f"there are {len(rows)} stops or more")
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but the header has "
                f"{len(header.cells)}; put a name or a number that holds "
                f"{columns.sheet.delimiter!r} in quotation marks"
            )
        if any("\n" in cell and columns.sheet.delimiter in cell for cell in row.cells):
            _refuse_swallowed_rows(columns, row)
    if len(rows) < 2:
        raise InputError("a depot and at least one customer must follow the header")
    return rows


def _refuse_swallowed_rows(columns: Columns, row: Row) -> None:
    """An address may span lines, but a stray quotation mark makes one cell of many stops."""
    lines = (line for cell in row.cells if "\n" in cell for line in cell.split("\n"))
    if any(line.count(columns.sheet.delimiter) >= len(columns.header.cells) - 1 for line in lines):
        raise InputError(f"line {row.line}: a quotation mark is left open and takes in later rows")


def _ends_in_total(columns: Columns, rows: list[Row]) -> bool:
    """The name alone does not tell, since a petrol station too may be called Total."""
    if not any(keyword(cell) in _TOTALS for cell in rows[-1].cells):
        return False
    mark = columns.sheet.decimal_mark(_cell(columns, row, "demand") for row in rows)
    *demands, total = (_demand(columns, row, mark, optional=True) for row in rows)
    return math.isclose(sum(demands), total, rel_tol=1e-3)  # cells may show rounded values


def _warn_about_names(names: list[str], *, guessed: bool) -> None:
    warn = logging.getLogger("qvrp").warning
    if guessed and (accented := [name for name in names if not name.isascii()]):
        warn(
            "the file is not UTF-8, so names are read as Windows-1252, as in %s; "
            'if that is wrong, save it as "CSV UTF-8"',
            quote(accented[0]),
        )
    if repeated := [name for name, count in Counter(names).items() if name and count > 1]:
        warn("several rows are called %s; each is a stop of its own", quote(repeated[0]))


def _depot(columns: Columns, rows: list[Row]) -> int:
    """The row called depot, or else the first."""
    called, alike = [], []
    for at, row in enumerate(rows):
        name = _cell(columns, row, "name")
        if "depot" in (keyword(name), keyword(_cell(columns, row, "type"))):
            called.append(at)
        elif "depot" in map(keyword, re.split(r"[\s\d_-]+", name)) and _is_zero(columns, row):
            alike.append(at)  # such as "Depot 2" or "North depot", but not a customer "Home Depot"
    if len(depots := sorted(called + alike)) > 1:
        raise InputError(
            f"{_place(columns, rows[depots[0]])} and {_place(columns, rows[depots[1]])} are both "
            "depots; qvrp does not model several depots"
        )
    if not called and not _is_zero(columns, rows[0]):
        raise InputError(
            f"{_place(columns, rows[0])}: no row is called depot, so this first one is the depot, "
            f"but its demand is {quote(_cell(columns, rows[0], 'demand'))} and not 0"
        )
    return called[0] if called else 0


def _is_zero(columns: Columns, row: Row) -> bool:
    return not _cell(columns, row, "demand").strip("0.,+-")


def _demand(columns: Columns, row: Row, mark: str | None, *, optional: bool) -> float:
    if optional and _is_zero(columns, row):
        return 0.0
    return parse_number(_cell(columns, row, "demand"), f"{_place(columns, row)}: the demand", mark)


def _points(columns: Columns, rows: list[Row], mark: str | None) -> Floats:
    return np.array(
        [
            [
                _coordinate(_cell(columns, row, axis), axis, _place(columns, row), mark)
                for axis in columns.axes
            ]
            for row in rows
        ]
    )


def _coordinate(text: str, axis: str, place: str, mark: str | None) -> float:
    if axis not in _ANGLES:
        return parse_number(text, f"{place}: {axis}", mark)
    largest, positive, negative = _ANGLES[axis]
    sign = 1
    if text[-1:] in (positive, negative) and text[:1].isdigit():
        text, sign = text[:-1], -1 if text[-1] == negative else 1
    # No angle reaches a thousand, so whichever mark it holds is the decimal one.
    angle = parse_number(text.rstrip("° "), f"{place}: the {axis}", "," if "," in text else ".")
    if abs(angle) > largest:
        raise InputError(
            f"{place}: the {axis} is {quote(text)}, outside -{largest} to {largest} degrees; "
            "are the columns swapped, or is a decimal mark lost?"
        )
    return sign * angle
