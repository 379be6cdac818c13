"""Finds the header row of a CSV of stops, and what each of its columns means."""

import logging
import re
from typing import NamedTuple

from qvrp.formats.sheets.sheet import Row, Sheet, keyword, readings
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

# The headings of each column, as `keyword` writes them. Of several, the earliest here is taken.
_HEADINGS = {
    "name": (
        *("name", "stopname", "customername", "stop", "customer", "location", "label"),
        *("address", "id", "stopid", "customerid", "node"),
    ),
    "x": ("x", "xcoord", "xcoordinate", "easting"),
    "y": ("y", "ycoord", "ycoordinate", "northing"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
    "demand": ("demand", "demands", "demandkg", "quantity", "qty", "load", "weight"),
    "type": ("type", "kind", "role"),
}

# Matched against the start of a heading.
_CONSTRAINTS = {
    r".*window|tw(start|end|early|late|open|close|from|to|$)": "time windows",
    r"earliest|latest|deadline": "time windows",
    r"(ready|due|open|opening|close|closing|start|end)(time|date|hours|s?$)": "time windows",
    r"service(time|duration|min|sec|$)": "service times",
    r"pickup|backhaul": "pickups",
    r"max(imum)?(route)?(distance|length|duration)": "a route-length limit",
}


class Columns(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # by the keys of _HEADINGS
    axes: tuple[str, ...]  # the two that locate a stop, if any


def find_columns(text: str, *, need_axes: bool) -> Columns:
    candidates = ((sheet, row) for sheet in readings(text) for row in sheet.top())
    sheet, header = max(
        candidates, key=lambda pair: _score(*pair), default=(Sheet(text, ","), Row(1, []))
    )
    if len(_meanings(header)) < 2:
        raise InputError(
            "found neither VRPLIB keywords nor a header row; a CSV of stops needs the columns "
            "name, x, y and demand, or name, latitude, longitude and demand"
        )
    _refuse_constraints(header)

    index = {meaning: _choose(header, meaning, at) for meaning, at in _meanings(header).items()}
    pairs = [pair for pair in (("x", "y"), ("latitude", "longitude")) if index.keys() >= set(pair)]
    place, found = f"line {header.line}: the header", quote(", ".join(header.filled))
    if "demand" not in index:
        raise InputError(f"{place} {found} has no column called demand")
    if need_axes and not pairs:
        raise InputError(
            f"{place} {found} needs the columns x and y, or latitude and longitude; "
            "or give the distances with --matrix"
        )
    if need_axes and len(pairs) > 1:
        raise InputError(f"{place} has both x and y, and latitude and longitude; keep one pair")

    used = set(index.values())
    if unused := [cell for at, cell in enumerate(header.cells) if cell and at not in used]:
        logging.getLogger("qvrp").warning("columns not used: %s", ", ".join(map(quote, unused)))
    return Columns(sheet, header, index, pairs[0] if pairs else ())


def _score(sheet: Sheet, row: Row) -> tuple[bool, bool, int]:
    """Split at spaces, a title can look like a header, so every other reading comes first."""
    meanings = _meanings(row)
    return len(meanings) >= 2, sheet.delimiter != " ", len(meanings)


def _meanings(header: Row) -> dict[str, list[int]]:
    words = [keyword(cell) for cell in header.cells[:500]]
    columns = {
        meaning: [at for heading in headings for at, word in enumerate(words) if word == heading]
        for meaning, headings in _HEADINGS.items()
    }
    return {meaning: found for meaning, found in columns.items() if found}


def _choose(header: Row, meaning: str, columns: list[int]) -> int:
    """Names may come from any likely column. Numbers must come from the only likely one."""
    words = [keyword(header.cells[column]) for column in columns]
    if len(columns) > 1 and meaning not in ("name", "type") and words.count(meaning) != 1:
        first, second = (quote(header.cells[column]) for column in columns[:2])
        raise InputError(
            f"line {header.line}: the columns {first} and {second} could both be the {meaning}; "
            "rename one of them"
        )
    return columns[0]


def _refuse_constraints(header: Row) -> None:
    for cell in header.cells:
        for pattern, constraint in _CONSTRAINTS.items():
            if re.match(pattern, keyword(cell)):
                raise InputError(
                    f"line {header.line}: the column {quote(cell)} states {constraint}, which qvrp "
                    "does not model; remove the column to solve without"
                )
