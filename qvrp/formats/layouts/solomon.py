"""Solomon's layout for time windows, which Gehring and Homberger use too."""

import re

import numpy as np

from qvrp.formats.distances import Rounding
from qvrp.formats.draft import Draft, check_size
from qvrp.formats.layouts.rows import Row, check_numbering, planar_draft
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

_COLUMNS = ("the node number", "x", "y", "the demand", "ready time", "due date", "service time")
_HEADINGS = ("cust", "xcoord", "ycoord", "demand", "ready", "due", "service")
_FLEET_WORDS = frozenset({"vehicle", "vehicles", "number", "capacity", "customer", "customers"})


def recognises(start: list[Row]) -> bool:
    return any(map(_is_heading, start))


def _is_heading(row: Row) -> bool:
    """With commas or semicolons between them, the same headings are a spreadsheet's."""
    line = "".join(row.words).lower()
    places = [line.find(heading) for heading in _HEADINGS]
    return places[0] >= 0 and places == sorted(places) and not re.search("[,;|]", line)


def parse(rows: list[Row], rounding: Rounding | None) -> Draft:
    heading = next(index for index, row in enumerate(rows) if _is_heading(row))
    above, nodes = rows[:heading], rows[heading + 1 :]
    check_size(len(nodes), f"there are {len(nodes)} nodes")
    if len(nodes) < 2:
        raise InputError(f"line {rows[heading].line}: the depot and the customers must follow")
    table = np.array([row.numbers(*_COLUMNS) for row in nodes])
    check_numbering(nodes)
    draft = planar_draft(nodes, table[:, 1:3].tolist(), table[:, 3].tolist(), rounding)
    draft.time_windows, draft.service_times = table[:, 4:6], table[:, 6]
    if above and above[0].words[0].lower().rstrip(":") not in _FLEET_WORDS:
        draft.name = " ".join(above.pop(0).words)
    _read_fleet(above, draft)
    return draft


def _read_fleet(rows: list[Row], draft: Draft) -> None:
    """The two numbers stand below NUMBER and CAPACITY, or in some copies beside them."""
    names: list[str] = []
    values: list[Row] = []
    for row in rows:
        for word in " ".join(row.words).replace(":", " ").split():
            if (value := Row(row.line, [word])).numeric:
                values.append(value)
            elif word.lower() not in _FLEET_WORDS:
                raise InputError(
                    f"line {row.line}: {quote(word)} is unknown and may state a constraint"
                )
            elif word.lower() in ("number", "capacity"):
                names.append(word.upper())
    if len(values) != len(names) or len(set(names)) < len(names):
        raise InputError(f"line {rows[0].line}: expected one NUMBER of vehicles and one CAPACITY")
    for name, value in zip(names, values, strict=True):
        (number,) = value.numbers(name)
        if name == "CAPACITY":
            draft.capacity = number
        else:
            draft.vehicles = value.whole(number, name, 1)
