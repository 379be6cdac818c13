"""Depots that a workbook lists on a sheet of their own."""

from qvrp.formats.sheets.cells.sheet import Row, Sheet, log
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.units import LENGTH, TIME, unit_in
from qvrp.formats.sheets.stops.header import Chosen, candidates, find_header
from qvrp.formats.sheets.vehicles.labels import limit_of
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError


def add_depots(table: Table, sheet: Sheet, chosen: Chosen) -> list[str]:
    """Put the sheet's rows before the stops, each cell in the column of its meaning.

    Returns their names.
    """
    found = find_header([sheet], chosen)
    if found is None:
        raise InputError("the depots need a header, with a name and the columns that locate a stop")
    sheet, header = found
    columns = _columns(header, chosen)
    if missing := [meaning for meaning in ("name", *table.axes) if meaning not in columns]:
        raise InputError(f"the header {header.quoted} has no column for the {missing[0]}")
    for meaning, at in columns.items():
        _add_column(table, meaning, header.cell(at))

    source = {table.at[meaning]: at for meaning, at in columns.items()}
    width = len(table.header.cells)
    rows = [
        Row(row.line, [row.cell(source[at]) if at in source else "" for at in range(width)])
        for row in sheet.rows()
        if row.line > header.line
    ]
    table.rows = rows + table.rows
    return [table.cell(row, "name") for row in rows]


def _columns(header: Row, chosen: Chosen) -> dict[str, int]:
    columns = {meaning: found[0][1] for meaning, found in candidates(header, chosen).items()}
    if "depot" in columns:  # here that heading stands above the names
        columns.setdefault("name", columns.pop("depot"))
    wanted = ("name", "x", "y", "latitude", "longitude", "coordinates", "opens", "closes")
    columns = {m: at for m, at in columns.items() if m in (*wanted, "window", "service")}
    unused = []
    for at, heading in enumerate(header.cells[:100]):
        if heading and at not in columns.values():
            # A depot's "capacity" is more likely its stock than that of its vehicles.
            if limit_of(heading) == "count":
                columns["count"] = at
            else:
                unused.append(quote(heading))
    if unused:
        log.warning("columns of the depots not used: %s", ", ".join(unused))
    return columns


def _add_column(table: Table, meaning: str, heading: str) -> None:
    if meaning not in table.at:
        table.at[meaning] = len(table.header.cells)
        table.header = table.header._replace(cells=[*table.header.cells, heading])
        table.names_at += [table.at[meaning]] * (meaning == "name")
    kinds = LENGTH if meaning in ("x", "y") else TIME
    own, theirs = unit_in(heading, kinds), unit_in(table.heading(meaning), kinds)
    if own and own != theirs and meaning in ("x", "y", "service"):
        raise InputError(
            f"the column {quote(heading)} has another unit than {quote(table.heading(meaning))}"
        )
