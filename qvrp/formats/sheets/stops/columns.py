"""Settles which column of stops serves which purpose, by its heading and its cells."""

import re

from qvrp.formats.numbers import is_number
from qvrp.formats.sheets.cells.sheet import Row, Sheet
from qvrp.formats.sheets.cells.table import Table, take_units
from qvrp.formats.sheets.cells.units import TIME, split, unit_in
from qvrp.formats.sheets.cells.words import is_blank, is_date, words, yes_or_no
from qvrp.formats.sheets.stops.header import Candidates, Chosen, candidates
from qvrp.formats.sheets.stops.places import split_pair
from qvrp.formats.sheets.times.hours import is_span
from qvrp.formats.sheets.vehicles.labels import limit_of
from qvrp.formats.sheets.vehicles.limits import is_value, states_unmodelled
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

#: What a column beside the stops may say of the vehicles.
VEHICLE_COLUMNS = ("capacity", "count", "max_distance", "max_duration", "speed", "fixed_cost")

_WAYS = (("x", "y"), ("latitude", "longitude"), ("coordinates",))
_HOURS = ("opens", "closes", "window")


def make_table(sheet: Sheet, header: Row, rows: list[Row], chosen: Chosen, *, axes: bool) -> Table:
    """``axes`` says that the stops need coordinates."""
    found = candidates(header, chosen)
    for meaning, heading in chosen:
        if not any(
            rank < 0 for rank, _ in candidates(header, [(meaning, heading)]).get(meaning, ())
        ):
            raise InputError(
                f"line {header.line}: the header {header.quoted} has no column {quote(heading)}"
            )
    numeric = ("demand", "service", *(axis for way in _WAYS for axis in way))
    header, rows = take_units(header, rows, [found[one][0][1] for one in numeric if one in found])
    table = Table(sheet, header, {}, rows)
    ignored = [at for _, at in found.pop("ignore", ())]
    _read_cells(table, found)
    _keep_one_way(table, found, needed=axes)
    table.at = {meaning: _choose(header, meaning, columns) for meaning, columns in found.items()}
    table.names_at = [at for _, at in found.get("name", ())]
    if "demand" not in table.at:
        raise InputError(
            f"line {header.line}: the header {header.quoted} has no column called demand; "
            "name it with --column demand=HEADING"
        )
    _place_the_rest(table, ignored)
    return table


def _said(table: Table, at: int) -> list[str]:
    return [row.cell(at) for row in table.rows if not is_blank(row.cell(at))]


def _read_cells(table: Table, found: Candidates) -> None:
    """Some headings leave open what their cells make plain."""
    if "demand" not in found and "pickups" in found:  # pickups alone are deliveries in reverse
        found["demand"] = found.pop("pickups")
    for _, at in found.pop("pickups", ()):
        if any(yes_or_no(cell) is not False for cell in _said(table, at)):
            _refuse(table, at, "pickups")
    for _, at in found.pop("time", ()):
        heading, cells = table.header.cell(at), _said(table, at)
        if any(map(is_span, cells)):
            found.setdefault("window", []).append((1, at))
        elif re.search("travel|driv", words(heading)):
            continue
        elif unit_in(heading, TIME) or any(":" not in c and split(c, TIME)[1] for c in cells):
            found.setdefault("service", []).append((1, at))
    for rank, at in found.get("name", [])[:]:
        cells = _said(table, at)
        if rank >= 0 and cells and all(split_pair(cell) and "." in cell for cell in cells):
            found["name"].remove((rank, at))
            found.setdefault("coordinates", []).append((30, at))
    for _, at in found.get("opens", []) + found.get("window", []):
        flags = all(yes_or_no(cell) and cell[0].isalpha() for cell in _said(table, at))
        if flags and _said(table, at) and words(table.header.cell(at)).startswith("start"):
            found.setdefault("depot", [(30, at)])
    for meaning, columns in list(found.items()):
        if meaning in (*_HOURS, "service", "demand", "name"):
            kept = [(rank, at) for rank, at in columns if _fits(meaning, rank, _said(table, at))]
            found[meaning] = kept or (columns if meaning == "demand" else [])
        if not found[meaning]:
            del found[meaning]


def _fits(meaning: str, rank: int, cells: list[str]) -> bool:
    """Not if the column is empty, or is "Open" with yes and no, or "Service" with Express."""
    if not cells or rank < 0 or meaning in ("name", "demand"):
        return bool(cells)
    if len(set(cells)) == 1 and is_date(cells[0]):
        return False
    if any(re.search(r"\d", cell) for cell in cells):
        return rank == 0 or any(cell[0].isdigit() for cell in cells)
    return meaning != "service" and rank == 0 and None in map(yes_or_no, cells)


def _keep_one_way(table: Table, found: Candidates, *, needed: bool) -> None:
    """Of several ways to locate a stop, the one that the user chose or that is plainest."""
    place = f"line {table.header.line}: the header {table.header.quoted}"
    ways = [way for way in _WAYS if found.keys() >= set(way)]
    ways.sort(key=lambda way: (min(found[axis][0][0] for axis in way) >= 0, len(way) == 1))
    pairs = [way for way in ways if len(way) == 2]
    if len(pairs) == 2 and min(found[axis][0][0] for axis in ways[0]) >= 0:
        vague = [max(found[axis][0][0] for axis in way) > 1 for way in pairs]
        if needed and vague[0] == vague[1]:
            raise InputError(
                f"{place} has both x and y, and latitude and longitude; keep one pair, or choose "
                "one with --column latitude=HEADING or --column x=HEADING"
            )
        ways = [pairs[vague[0]]]
    if needed and not ways:
        raise InputError(
            f"{place} needs the columns x and y, or latitude and longitude; name them with "
            "--column latitude=HEADING and so on, or give the distances with --matrix"
        )
    for axis in (axis for way in _WAYS if way not in ways[:1] for axis in way):
        found.pop(axis, None)


def _choose(header: Row, meaning: str, columns: list[tuple[int, int]]) -> int:
    """Names may come from any likely column. Numbers must come from the likeliest."""
    (rank, at), *others = columns
    if others and others[0][0] == rank and meaning not in ("name", "type", "depot"):
        both = f"the columns {quote(header.cell(at))} and {quote(header.cell(others[0][1]))}"
        if meaning in _HOURS:
            raise InputError(
                f"line {header.line}: {both} state several time windows for a stop, which qvrp "
                "does not model; pass one over with --column ignore=HEADING"
            )
        raise InputError(
            f"line {header.line}: {both} could both be the {meaning}; "
            f"choose one with --column {meaning}=HEADING"
        )
    return at


def _place_the_rest(table: Table, ignored: list[int]) -> None:
    for at, heading in enumerate(table.header.cells[:500]):
        if at in (*table.at.values(), *table.names_at, *ignored):
            continue
        cells, limit = _said(table, at), limit_of(heading)
        if limit and any(states_unmodelled(limit, cell) for cell in cells):
            _refuse(table, at, limit)
        elif limit in VEHICLE_COLUMNS and limit not in table.at and _hold(limit, heading, cells):
            table.at[limit] = at
        elif table.at.keys().isdisjoint(_HOURS) and cells and all(map(_is_clock_span, cells)):
            table.at["window"] = at
        elif not (table.names_at or limit) and _tell_apart(cells, len(table.rows)):
            table.at["name"], table.names_at = at, [at]
    table.ignored = ignored


def _hold(limit: str, heading: str, cells: list[str]) -> bool:
    return bool(cells) and all(is_value(limit, heading, cell) for cell in cells)


def _is_clock_span(cell: str) -> bool:
    return is_span(cell) and re.search(r"(?i):|[ap]m|uhr", cell) is not None


def _tell_apart(cells: list[str], rows: int) -> bool:
    return len(set(cells)) >= max(2, rows - 1) and not any(map(is_number, cells))


def _refuse(table: Table, at: int, constraint: str) -> None:
    heading = table.header.cell(at)
    raise InputError(
        f"line {table.header.line}: the column {quote(heading)} states {constraint}, which qvrp "
        f"does not model; to solve without, add --column {quote('ignore=' + heading, 60)}"
    )
