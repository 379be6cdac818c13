"""A CSV of distances between stops: a square table, or one row for each pair."""

from collections.abc import Iterator
from itertools import dropwhile, islice

import numpy as np

from qvrp.formats.numbers import is_number, parse_in_bulk, parse_number
from qvrp.formats.sheets.sheet import Row, Sheet, keyword, readings, tidy
from qvrp.formats.text import quote
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

_PAIR_HEADINGS = (("from", "origin"), ("to", "destination"), ("distance", "cost"))


def parse_road_matrix(text: str, names: list[str]) -> Floats:
    """Distances from row to column, in the order of ``names``. Other stops are passed over."""
    sheets = readings(text)
    for sheet in sheets:
        for row in sheet.top():
            if columns := _pair_columns(row):
                return _complete(_read_pairs(sheet, row, columns, names), names)
    wide = (sheet for sheet in sheets if _width(sheet.top()) >= len(names))
    narrow = (sheet for sheet in sheets if _width(sheet.top()) > 1)  # for the best message
    return _complete(_read_square(next(wide, None) or next(narrow, sheets[0]), names), names)


def _width(rows: list[Row]) -> int:
    """That of the widest row with a number, which leaves out titles."""
    return max((len(row.cells) for row in rows if any(map(is_number, row.cells))), default=0)


def _key(name: str) -> str:
    return tidy(name).casefold()


def _positions(labels: list[str], names: list[str], kind: str) -> list[int]:
    """Where each stop stands among the labels."""
    keys, wanted = list(map(_key, labels)), list(map(_key, names))
    if not any(wanted):
        raise InputError("the matrix names its stops, but the stops have no column called name")
    if keys[-len(wanted) :] == wanted:  # then even repeated names are clear
        return list(range(len(keys) - len(wanted), len(keys)))
    found: dict[str, list[int]] = {}
    for at, key in enumerate(keys):
        found.setdefault(key, []).append(at)
    for name, key in zip(names, wanted, strict=True):
        if len(found.get(key, ())) != 1:
            count = "more than one" if key in found else "no"
            raise InputError(f"the matrix has {count} {kind} for the stop {quote(name)}")
    return [found[key][0] for key in wanted]


def _pair_columns(row: Row) -> list[int]:
    words = [keyword(cell) for cell in row.cells[:20]]
    found = [[at for at, word in enumerate(words) if word in group] for group in _PAIR_HEADINGS]
    return [columns[0] for columns in found] if all(found) else []


def _read_pairs(sheet: Sheet, header: Row, columns: list[int], names: list[str]) -> Floats:
    stops = {_key(name): at for at, name in enumerate(names)}
    if len(stops) < len(names):
        raise InputError("a list of pairs needs a different name for every stop")
    mark = sheet.decimal_mark(row.cell(columns[2]) for row in islice(sheet.rows(), 10_000))
    matrix = np.full((len(names), len(names)), np.nan)
    for row in sheet.rows():
        tail, head = (stops.get(_key(row.cell(column))) for column in columns[:2])
        if row.line <= header.line or tail is None or head is None or tail == head:
            continue
        if len(row.cells) > len(header.cells):
            raise InputError(f"line {row.line} has more cells than the header")
        length = parse_number(row.cell(columns[2]), f"line {row.line}: the distance", mark)
        if not np.isnan(matrix[tail, head]) and matrix[tail, head] != length:
            raise InputError(f"line {row.line}: this pair already has another distance")
        matrix[tail, head] = length
    given = ~np.isnan(matrix)
    return matrix if (given & given.T).any() else np.fmax(matrix, matrix.T)


def _table(sheet: Sheet, stops: int) -> Iterator[Row]:
    """The rows below any title, without the empty columns to their left."""

    def is_title(row: Row) -> bool:
        return len(row.filled) == 1 and not is_number(row.filled[0])

    top = list(dropwhile(is_title, sheet.top()))
    margin = min((row.cells.index(row.filled[0]) for row in top), default=0)
    margin = max(0, min(margin, _width(top) - stops))  # a triangle's first column may be empty
    return (Row(row.line, row.cells[margin:]) for row in dropwhile(is_title, sheet.rows()))


def _read_square(sheet: Sheet, names: list[str]) -> Floats:
    stops = len(names)
    outline = [(row.line, row.cell(0), len(row.cells)) for row in _table(sheet, stops)]
    rows = _table(sheet, stops)
    if not _width(sheet.top()):
        raise InputError("the matrix holds no numbers")
    first = next(_table(sheet, stops))
    # Stops may be called 1, 2, 3, so a row of numbers too can be the header.
    all_named = set(map(_key, names)) <= set(map(_key, first.cells)) and len(outline) != stops
    header = next(rows).cells if all_named or not any(map(is_number, first.cells)) else []
    outline = outline[bool(header) :]
    width = max((length for _, _, length in outline), default=0)
    labels = [label for _, label, _ in outline]
    labelled = all(labels) and (width > len(outline) or not any(map(is_number, labels)))
    if labelled and not set(map(_key, labels)) & set(map(_key, names)):
        labelled = not all(map(is_number, labels))

    if header:
        header = [""] * (labelled and width == len(header) + 1 == len(outline) + 1) + header
        columns = [at + labelled for at in _positions(header[labelled:], names, "column")]
    else:
        across = _positions(labels, names, "row") if labelled else range(stops)
        columns = [at + labelled for at in across]
    size = len(header) - labelled if header else len(outline) if labelled else stops
    if (not labelled and len(outline) != size) or width - labelled > size:
        raise InputError(
            f"the matrix has {len(outline)} rows of up to {width - labelled} distances, "
            f"but there are {size} stops"
        )
    down = _positions(labels, names, "row") if labelled else columns

    sample = islice(_table(sheet, stops), bool(header), 2 + 100_000 // stops)
    mark = sheet.decimal_mark(row.cell(column) for row in sample for column in columns)
    wanted: dict[int, list[int]] = {}
    for stop, at in enumerate(down):
        wanted.setdefault(at, []).append(stop)
    matrix = np.empty((stops, stops))
    for at, row in enumerate(rows):
        padded = row.cells + [""] * (size + 1 - len(row.cells))
        for stop in wanted.get(at, ()):
            cells = [padded[column] for column in columns]
            cells[stop] = "0"  # people leave the diagonal empty, or put a dash
            matrix[stop] = _lengths(cells, row.line, mark)
    return matrix


def _lengths(cells: list[str], line: int, mark: str | None) -> Floats:
    """An empty cell becomes NaN."""
    joined = ";".join(cells)
    if not any(sign in joined for sign in ".," if sign != mark):
        numbers = parse_in_bulk(joined.replace(",", "."), ";")
        if numbers is not None and len(numbers) == len(cells):
            return numbers
    what = f"line {line}: a distance"
    return np.array([parse_number(cell, what, mark) if cell else np.nan for cell in cells])


def _complete(matrix: Floats, names: list[str]) -> Floats:
    """One triangle stands for both. Any other gap is a fault."""
    np.fill_diagonal(matrix, 0.0)
    gaps = np.isnan(matrix)
    if not gaps.any():
        return matrix
    below = np.tri(len(matrix), k=-1, dtype=np.bool_)
    if gaps[below].all() or gaps[below.T].all():
        matrix = np.fmax(matrix, matrix.T)
    if np.isnan(matrix).any():
        tail, head = (
            quote(names[at]) if names[at] else f"stop {at + 1}"
            for at in np.unravel_index(np.isnan(matrix).argmax(), matrix.shape)
        )
        raise InputError(f"the distance from {tail} to {head} is missing")
    return matrix
