"""Reads a matrix in whichever layout it has, JSON included."""

import json
from typing import Any

import numpy as np

from qvrp.formats.sheets.cells.sheet import Sheet
from qvrp.formats.sheets.cells.units import METRE, SECOND
from qvrp.formats.sheets.matrices.entries import Matrix, complete, measure_of
from qvrp.formats.sheets.matrices.pairs import read_pairs
from qvrp.formats.sheets.matrices.square import Aliases, read_square
from qvrp.formats.sheets.sources import Source
from qvrp.formats.text import naming, quote
from qvrp.runtime.errors import InputError


def read_matrices(source: Source, aliases: Aliases, *, timed: bool) -> list[Matrix]:
    """Distances, times, or both in that order. If ``timed``, only times."""
    with naming(source.name):
        if source.json:
            return _from_json(source, aliases, timed=timed)
        pairs = read_pairs(source.sheets, aliases, source.title, timed=timed)
        return pairs or [read_square(source.sheets, aliases, source.title, timed=timed)]


def _from_json(source: Source, aliases: Aliases, *, timed: bool) -> list[Matrix]:
    try:
        document = json.loads(source.json)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None
    if isinstance(document, list):
        unit, timed = measure_of([source.title], timed=timed)
        return [Matrix(_table(document, aliases, timed=timed), unit, timed)]
    if str(document.get("code", "Ok")).strip().casefold() != "ok":
        said = quote(f"{document['code']}: {document.get('message', '')}", 120)
        raise InputError(f"the routing service answered {said} instead of a table")
    # OSRM and openrouteservice answer in metres and seconds. Others need not.
    service = not document.keys().isdisjoint(("code", "sources", "destinations"))
    tables = [
        Matrix(_table(document[name], aliases, timed=kind), unit if service else None, kind)
        for name, unit, kind in (("distances", METRE, False), ("durations", SECOND, True))
        if name in document and (kind or not timed)
    ]
    if tables:
        return tables
    if (grid := _labelled(document)) is None:
        raise InputError(
            f"this JSON has the keys {quote(', '.join(document), 80)}, but no "
            f"{'durations' if timed else 'distances'} as OSRM's table service gives; CSV works too"
        )
    return [read_square([Sheet.of(grid)], aliases, source.title, timed=timed)]


def _labelled(document: dict[str, Any]) -> list[list[str]] | None:
    """pandas' ``to_json(orient="split")``. Its default does not say which level is the row."""
    columns, index, data = (document.get(name) for name in ("columns", "index", "data"))
    if not (isinstance(columns, list) and isinstance(index, list) and isinstance(data, list)):
        return None
    if len(index) != len(data) or not all(isinstance(row, list) for row in data):
        return None
    rows = ([str(label), *map(json.dumps, row)] for label, row in zip(index, data, strict=True))
    return [["", *map(str, columns)], *rows]


def _table(rows: Any, aliases: Aliases, *, timed: bool) -> Any:
    stops = len(aliases[0])
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError("a matrix in JSON must be a list of rows")
    if len(rows) != stops or any(len(row) != stops for row in rows):
        raise InputError(
            f"the matrix has {len(rows)} rows of up to {max(map(len, rows), default=0)} entries, "
            f"but there are {stops} stops"
        )
    values = np.empty((stops, stops))
    for at, row in enumerate(rows):
        for entry in row:
            if entry is not None and (type(entry) not in (int, float) or len(str(entry)) > 99):
                raise InputError(f"row {at + 1} holds {quote(json.dumps(entry))}, not a number")
        values[at] = [np.inf if entry is None else entry for entry in row]
    return complete(values, aliases[0], {}, timed)
