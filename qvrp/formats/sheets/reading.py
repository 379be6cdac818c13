"""A sheet of stops, with a name, a place and a demand in each row, and all that goes with it."""

from collections import Counter
from contextlib import nullcontext

import numpy as np

from qvrp.formats import distances
from qvrp.formats.distances import Rounding
from qvrp.formats.draft import Draft, depot_first
from qvrp.formats.sheets.cells.sheet import Row, Sheet, log
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.units import LOAD, Stated, Unit, unit_in
from qvrp.formats.sheets.cells.words import tidy
from qvrp.formats.sheets.matrices.travel import lengths_and_times
from qvrp.formats.sheets.options import SheetOptions
from qvrp.formats.sheets.sources import Book, Source
from qvrp.formats.sheets.stops.columns import make_table
from qvrp.formats.sheets.stops.depot_sheet import add_depots
from qvrp.formats.sheets.stops.depots import find_depots, is_nothing, rows_called
from qvrp.formats.sheets.stops.header import Chosen, checked, find_header
from qvrp.formats.sheets.stops.places import Places, read_places
from qvrp.formats.sheets.stops.rows import keep_stops, split_rows
from qvrp.formats.sheets.summary import describe
from qvrp.formats.sheets.times.timing import read_timing
from qvrp.formats.sheets.vehicles import rules
from qvrp.formats.sheets.vehicles.fleet import Loads, find_fleet, read_fleet, split_fleet
from qvrp.formats.sheets.vehicles.limits import Limits, limits_in, read_limits
from qvrp.formats.sheets.vehicles.types import Scales
from qvrp.formats.text import Text, naming, quote
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.errors import InputError


def parse_stops(
    content: Text | bytes, options: SheetOptions, rounding: Rounding | None, capacity: float | None
) -> Draft:
    """``content`` is a CSV's text or a workbook's bytes."""
    chosen = checked(options.columns)
    book = Book(content, options.sheet, chosen)
    with naming(f"sheet {quote(book.title)}") if book.title else nullcontext():
        roads = book.source("matrix", options.matrix)
        clocked = book.source("travel_times", options.travel_times)
        table, around = _table(book.stops, chosen, axes=not (roads or clocked))
        fleet_rows, around = split_fleet(around, alone=False)
        limits = _limits(table, around, book.source("limits", None))
        homes = _listed_depots(table, book.source("depots", None), chosen)
        listed = table.aliases or [[""] * len(table.rows)], list(table.rows)
        named = _stated_depot(table, limits) or homes
        depots, reason = find_depots(table, options.depots or named)
        demands, load = table.amounts(
            "demand", "the demand", LOAD, lambda at, cell: at in depots and is_nothing(cell)
        )
        places = _places(table, measured=roads is None, needed=not (roads or clocked))

    lengths, times = lengths_and_times(table, listed, places, roads, clocked, rounding)
    fleet, more = _fleet(table, fleet_rows, book.source("fleet", options.fleet), load)
    stated = rules.gather(table, depots, limits | more, fleet)
    if options.speed is not None:
        stated.general["speed"] = Stated("speed", str(options.speed), "--speed", ".")
    scales = Scales(load, lengths.unit)
    timing = read_timing(table, depots, stated.for_timing, lengths, times, scales)
    if timing.travel is not None and rounding == "dimacs":
        timing = timing._replace(travel=distances.rounded(timing.travel, rounding))

    order = depot_first(len(table.rows), *depots)
    draft = Draft(
        distances=_arranged(lengths.values, order),
        demands=demands[order],
        coordinates=places and places.points[order][:, :: -1 if places.geographic else 1],
        geographic=bool(places and places.geographic),
        stop_names=_names(table, order, len(depots), isinstance(content, Text) and content.guessed),
        depots=len(depots),
        time_windows=None if timing.windows is None else timing.windows[order],
        service_times=None if timing.services is None else timing.services[order],
        travel_times=None if timing.travel is None else _arranged(timing.travel, order),
        clock_times=timing.clock,
        places=tuple(table.place(table.rows[at]) for at in order),
    )
    rules.apply(stated, draft, scales, capacity)
    if len(depots) > 1 and not (draft.fleet or draft.vehicles or "count" in draft.every_vehicle):
        log.warning("there are several depots and no fleet, so each has as many vehicles as needed")
    if table.unused:
        log.warning("columns not used: %s", ", ".join(map(quote, table.unused[:30])))
    book.warn_about_unused()
    measured = roads or (None if places else clocked)
    notes = (f"sheet {quote(book.title)}" * bool(book.title), reason, timing.note)
    log.info("%s", describe(table, draft, scales, measured, stated.general, *notes))
    return draft


def _table(sheets: list[Sheet], chosen: Chosen, *, axes: bool) -> tuple[Table, list[Row]]:
    """The stops, and the rows and cells around them."""
    if (found := find_header(sheets, chosen)) is None:
        top = max((sheet.top()[:9] for sheet in sheets[:4]), key=len)
        seen = max(top, key=lambda row: len(row.filled), default=None)
        where = f" in {seen.quoted}" if seen else ""
        raise InputError(
            f"found neither VRPLIB keywords nor a header row{where}; "
            "a sheet of stops needs the columns name, x, y and demand, or name, latitude, "
            "longitude and demand; --column demand=HEADING and so on names others"
        )
    inside, around = split_rows(*found)
    table = make_table(*found, inside, chosen, axes=axes)
    others = keep_stops(table)
    notes = [f"line {row.line} {row.quoted}" for row in others if limits_in(row, None)[1]]
    if notes:
        more = f" and {len(notes) - 8} more" * (len(notes) > 8)
        log.warning("read as notes, and not used: %s%s", ", ".join(notes[:8]), more)
    return table, around + others + table.sheet.remarks()


def _limits(table: Table, around: list[Row], settings: Source | None) -> Limits:
    mark = table.mark("demand", LOAD, warn=False)
    more = list(settings.sheets[0].rows()) if settings else []
    return read_limits(around + more, "." if table.sheet.delimiter == "," else mark)


def _listed_depots(table: Table, source: Source | None, chosen: Chosen) -> list[str]:
    if source is None:
        return []
    with naming(source.name):
        return add_depots(table, source.sheets[0], chosen)


def _stated_depot(table: Table, limits: Limits) -> list[str]:
    if (depot := limits.pop("depot", None)) and not rows_called(table, depot.text):
        log.warning("%s, but no row is called so", depot)
        return []
    return [depot.text] if depot else []


def _places(table: Table, *, measured: bool, needed: bool) -> Places | None:
    try:
        return read_places(table, measured=measured) if table.axes else None
    except InputError as error:
        if needed or measured:
            raise
        log.warning("the coordinates are not used, since only plots need them: %s", error)
        return None


def _fleet(
    table: Table, rows: list[Row], source: Source | None, load: Unit | None
) -> tuple[list[Limits], Limits]:
    """The vehicles, and the limits stated around their own table."""
    unused = (unit_in(heading, LOAD) for heading in table.unused)
    loads = Loads(load, {unit.kind for unit in unused if unit})
    if source is None:
        return read_fleet(table.sheet, rows, loads, "") if rows else [], {}
    if rows:
        log.warning("line %d: this fleet is not used, but that of %s", rows[0].line, source.name)
    with naming(source.name):
        sheet, rows = find_fleet(source.sheets)
        rows, around = split_fleet(rows, alone=True)
        limits = read_limits(around, "." if sheet.delimiter == "," else None)
        return read_fleet(sheet, rows, loads, f"{source.name}: ") if rows else [], limits


def _arranged(matrix: Floats, order: Ints) -> Floats:
    return matrix[np.ix_(order, order)] if (np.diff(order) < 0).any() else matrix


def _names(table: Table, order: Ints, depots: int, guessed: bool) -> tuple[str, ...] | None:
    names = list(map(tidy, table.cells("name")))
    if guessed and (accented := [name for name in names if not name.isascii()]):
        log.warning(
            "the file is not UTF-8, so names are read as Windows-1252, as in %s; "
            'if that is wrong, save it as "CSV UTF-8"',
            quote(accented[0]),
        )
    if repeated := [name for name, count in Counter(names).items() if name and count > 1]:
        log.warning("several rows are called %s; each is a stop of its own", quote(repeated[0]))
    shown = (names[at] or ("depot" if n < depots else str(n)) for n, at in enumerate(order))
    return tuple(shown) if any(names) else None
