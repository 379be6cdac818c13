"""A table of vehicles: one row for each type, or for each vehicle."""

import re
from typing import NamedTuple

from qvrp.formats.numbers import is_number
from qvrp.formats.sheets.cells.sheet import Row, Sheet, log
from qvrp.formats.sheets.cells.table import Table, take_units
from qvrp.formats.sheets.cells.units import LENGTH, LOAD, Stated, Unit, unit_in
from qvrp.formats.sheets.cells.words import has, is_blank, is_total, unbracketed, words
from qvrp.formats.sheets.vehicles.labels import is_modelled, limit_of
from qvrp.formats.sheets.vehicles.limits import Limits, refuse_unmodelled
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

_COUNT = r"count|number|num|no|n|qty|quantity|available|units|amount|how many|anzahl"
_NUMERIC = ("capacity", "count", "max_distance", "max_duration")
_TYPE = r"type|kind|class|model|category|typ|fahrzeugtyp"
_SINGLE = r"id|plate|registration|reg|driver|kennzeichen"
_NAME = rf"{_TYPE}|name|vehicle|van|truck|fahrzeug|description|{_SINGLE}"


class Loads(NamedTuple):
    """What the stops state of their goods."""

    demand: Unit | None
    unused: set[str]  # the kinds of unit in other columns, such as "volume"


def _meaning(heading: str) -> str | None:
    bare = words(unbracketed(heading))
    if re.fullmatch(rf"((max|{_COUNT}) ?)+", bare) or heading == "#":
        return "count"
    if limit := limit_of(heading):
        return limit
    if bare in ("cost", "costs"):
        return "fixed_cost"
    if has(bare, _NAME):
        return "name"
    return "capacity" if unit_in(heading, LOAD) or bare in ("load", "size") else None


def is_fleet_header(row: Row) -> bool:
    cells = row.filled[:50]
    if len(cells) < 2 or any(cell[0].isdigit() for cell in cells):
        return False
    meanings = set(map(_meaning, cells)) - {None}
    return "capacity" in map(limit_of, cells) and len(meanings) >= 2


def find_fleet(sheets: list[Sheet]) -> tuple[Sheet, list[Row]]:
    """The reading of a file that holds a fleet, with its rows."""
    for test in (is_fleet_header, lambda row: "capacity" in map(_meaning, row.cells[:50])):
        for sheet in sheets:
            if any(test(row) and len(row.filled) > (len(sheets) > 1) for row in sheet.top()):
                return sheet, list(sheet.rows())
    found = next((f"; it begins {row.quoted}" for row in sheets[0].top()), "")
    raise InputError(f"a fleet needs a header with a column called capacity{found}")


def split_fleet(rows: list[Row], *, alone: bool) -> tuple[list[Row], list[Row]]:
    """A fleet table, header first, and the other rows. Unless ``alone``, an empty line ends it."""
    headers = [at for at, row in enumerate(rows) if is_fleet_header(row)]
    if alone and not headers:
        headers = [
            at
            for at, row in enumerate(rows)
            if "capacity" in map(_meaning, row.cells[:50]) and not any(map(is_number, row.cells))
        ]
    if not headers:
        return [], rows
    start = end = headers[0]
    while end + 1 < len(rows) and rows[end + 1].filled:
        if not alone and rows[end + 1].line > rows[end].line + 1:
            break
        end += 1
    return rows[start : end + 1], rows[:start] + rows[end + 1 :]


def read_fleet(sheet: Sheet, rows: list[Row], loads: Loads, prefix: str) -> list[Limits]:
    """What each row states. ``prefix`` begins each place."""
    header, *body = rows
    numeric = [at for at, cell in enumerate(header.cells) if _meaning(cell) in _NUMERIC]
    header, body = take_units(header, body, numeric)
    table = Table(sheet, header, _columns(header, loads))
    for row in body:
        if len(row.cells) > max(header.width, len(header.cells)):
            raise InputError(f"line {row.line} has more cells than the header")
        if not (is_total(row.filled[0]) or row.cells == header.cells):
            table.rows.append(row)
    if not table.rows:
        raise InputError(f"line {header.line}: no vehicle follows the header of the fleet")

    numbered = table.cells("count") == [str(n + 1) for n in range(max(2, len(table.rows)))]
    if numbered and words(table.heading("count")) in ("", "no", "number", "num"):
        raise InputError(
            f"line {header.line}: {quote(table.heading('count'))} may count the vehicles or number "
            "them; call the column count or id"
        )

    vehicles: list[Limits] = [{} for _ in table.rows]
    for meaning in table.at:
        column = table.stated(meaning, (*LOAD, *LENGTH))
        for vehicle, stated in zip(vehicles, column, strict=True):
            refuse_unmodelled(meaning, stated)
            if is_modelled(meaning) and not is_blank(stated.text):
                spans = meaning == "max_duration" and re.search(r"\d.*(-|\u2013|to)", stated.text)
                vehicle["window" if spans else meaning] = stated._replace(
                    place=prefix + stated.place
                )
    for vehicle, row in zip(vehicles, table.rows, strict=True):
        if "capacity" not in vehicle:
            raise InputError(f"{table.place(row)}: the capacity is missing")
    if "count" not in table.at and _lists_single_vehicles(table):
        for vehicle in vehicles:
            vehicle["count"] = Stated("count", "1", prefix)
    return vehicles


def _columns(header: Row, loads: Loads) -> dict[str, int]:
    found: dict[str, list[int]] = {}
    for at, heading in enumerate(header.cells[:100]):
        if meaning := _meaning(heading):
            found.setdefault(meaning, []).append(at)
    if len(capacities := found.get("capacity", [])) > 1:
        kinds = {at: unit.kind for at in capacities if (unit := unit_in(header.cell(at), LOAD))}
        fit = [at for at, kind in kinds.items() if loads.demand and kind == loads.demand.kind]
        if second := [at for at, kind in kinds.items() if kind in loads.unused and at not in fit]:
            raise InputError(
                f"line {header.line}: {quote(header.cell(second[0]))} is a second capacity, which "
                "qvrp does not model; remove the column to solve without"
            )
        found["capacity"] = fit or capacities
    for meaning, columns in found.items():
        if len(columns) > 1 and meaning != "name":
            both = " and ".join(quote(header.cell(at)) for at in columns[:2])
            raise InputError(
                f"line {header.line}: the columns {both} could both be the "
                f"{meaning.replace('_', ' ')}; keep one"
            )
    chosen = {meaning: columns[0] for meaning, columns in found.items()}
    unused = [cell for at, cell in enumerate(header.cells) if cell and at not in chosen.values()]
    if unused:
        log.warning("columns of the fleet not used: %s", ", ".join(map(quote, unused[:30])))
    return chosen


def _lists_single_vehicles(table: Table) -> bool:
    heading, names = words(table.heading("name")), table.cells("name")
    repeated = any(names) and len(set(names)) < len(names)
    if has(heading, _TYPE) and not repeated:
        return False
    single = repeated or has(heading, _SINGLE) or all(name[-1:].isdigit() for name in names)
    reading = "one vehicle" if single else "a type with as many vehicles as needed"
    log.warning("the fleet has no column called count, so each row is read as %s", reading)
    return single
