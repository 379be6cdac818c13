"""Which rows of a sheet are depots."""

import re
from itertools import zip_longest

from qvrp.formats.sheets.cells.sheet import Row, log
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.units import LOAD, split
from qvrp.formats.sheets.cells.words import has, is_blank, key, keyword, words, yes_or_no
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

_DEPOT = r"depots?|depo|deposito"
_ALIKE = (
    r"warehouses?|hub|dc|distribution cent(re|er)|base|hq|headquarters|\w*lager|almacen|entrepot"
    r"|magazijn|magazzino|origin|start"
)
_TYPES = rf"{_DEPOT}|{_ALIKE}|yard|plant|factory|source|^home$"
_ENDS = r"end|finish|return"
_PICKUPS = r"pick ?ups?|collect(ions?)?|backhauls?|abholung|returns"


def is_nothing(demand: str) -> bool:
    """How a depot's demand is written."""
    return (
        is_blank(demand) or not split(demand, LOAD)[0].strip("0.,+-") or keyword(demand) == "depot"
    )


def rows_called(table: Table, name: str) -> list[int]:
    """By the first of the table's names, ids and addresses that has it."""
    found = ([at for at, own in enumerate(a) if key(own) == key(name)] for a in table.aliases)
    return next(filter(None, found), [])


def find_depots(table: Table, named: list[str]) -> tuple[list[int], str]:
    """Their places among the rows, and why. A depot that is listed again loses that row."""
    depots, reason = _named(table, named) if named else _marked(table) or _guessed(table)
    _refuse_pickups(table, depots)
    kept: list[int] = []
    for at in depots:
        twin = next((one for one in kept if _same_place(table, one, at)), None)
        if twin is None:
            kept.append(at)
        else:
            table.rows[twin] = _merged(table, table.rows[twin], table.rows[at])
    for at in kept:
        row = table.rows[at]
        said = words(f"{table.cell(row, 'type')} {table.cell(row, 'name')}")
        if len(kept) > 1 and (has(said, rf"^({_ENDS})|depot ({_ENDS})")):
            raise InputError(
                f"{table.place(row)} is an end away from the start, which qvrp does not model; "
                "a route ends where it began, or at its last stop"
            )
    repeated = set(depots) - set(kept)
    table.rows = [row for at, row in enumerate(table.rows) if at not in repeated]
    return [at - sum(gone < at for gone in repeated) for at in kept], reason


def _named(table: Table, named: list[str]) -> tuple[list[int], str]:
    depots: set[int] = set()
    for name in named:
        if not (found := rows_called(table, name)):
            names = ", ".join(map(quote, table.cells("name")[:6]))
            known = f"the first are {names}" if table.names_at else "the stops have no names"
            raise InputError(f"no row is called {quote(name)}, the depot's name; {known}")
        depots.update(found)
    for at in marked[0] if (marked := _marked(table, quiet=True)) else ():
        if at not in depots and not any(_same_place(table, at, depot) for depot in depots):
            log.warning("%s is read as a customer, not a depot", table.place(table.rows[at]))
    return sorted(depots), "as named"


def _marked(table: Table, *, quiet: bool = False) -> tuple[list[int], str] | None:
    names, types = table.cells("name"), list(map(words, table.cells("type")))
    idle = [at for at, cell in enumerate(table.cells("demand")) if is_nothing(cell)]
    called = {
        at
        for at, row in enumerate(table.rows)
        if keyword(names[at]) == "depot" or (at in idle and "depot" in map(keyword, row.cells))
    }
    lettered = set(types) == {"d", "c"}
    # A customer too may be of the type warehouse, or be called Home Depot, but it has a demand.
    typed = {at for at, kind in enumerate(types) if kind == "depot" or (lettered and kind == "d")}
    typed = typed or {at for at in idle if has(types[at], _TYPES)}
    typed |= {at for at in idle if typed and re.fullmatch(_ENDS, types[at])}
    for meaning, rows in (("depot", _flagged(table)), ("type", typed)):
        for at in idle if rows and not quiet else ():
            if at not in rows | called and has(f"{types[at]} {words(names[at])}", _TYPES):
                _warn_of_customer(table, at)
        if rows:
            return sorted(rows | called), f"by the column {quote(table.heading(meaning))}"

    alike = {at for at in idle if has(words(names[at]), _DEPOT)} | called
    weakly = {at for at in idle if has(words(names[at]), _ALIKE)} - alike
    if not (found := alike or weakly):
        return None
    found |= {at for at in idle if re.fullmatch(_ENDS, words(names[at]))}
    doubtful = (weakly | ({0} if 0 in idle and not called else set())) - found
    for at in () if quiet else sorted(doubtful)[:3]:
        _warn_of_customer(table, at)
    return sorted(found), "by name"


def _warn_of_customer(table: Table, at: int) -> None:
    log.warning(
        "%s has no demand but is read as a customer; if it is a depot, say so with --depot",
        table.place(table.rows[at]),
    )


def _flagged(table: Table) -> set[int]:
    """A column "depot" either marks the depots, or names the depot of each customer."""
    cells = table.cells("depot")
    flags = [keyword(cell) == "depot" or yes_or_no(cell) for cell in cells]
    marked = {at for at, flag in enumerate(flags) if flag}
    if None not in flags and len(marked) < len(cells) - 1 + (len(cells) == 2):
        return marked
    homes = {key(cell) for cell in cells if not is_blank(cell)}
    if len(homes) > 1:
        heading = table.heading("depot")
        raise InputError(
            f"the column {quote(heading)} ties customers to depots, which qvrp does not model; "
            f"to let it choose, add --column {quote('ignore=' + heading, 60)}"
        )
    demands = table.cells("demand")
    return {at for home in homes for at in rows_called(table, home) if is_nothing(demands[at])}


def _guessed(table: Table) -> tuple[list[int], str]:
    idle = [at for at, cell in enumerate(table.cells("demand")) if is_nothing(cell)]
    first, last = table.rows[0], len(table.rows) - 1
    if idle == [last]:
        log.warning(
            "no row is called depot, so %s is taken as the depot, since it alone has no demand",
            table.place(table.rows[last]),
        )
        return idle, "the only row without demand"
    if 0 not in idle:
        other = f", such as {table.place(table.rows[idle[0]])}" if idle else ""
        raise InputError(
            f"{table.place(first)}: no row is called depot, and this first one has the demand "
            f"{quote(table.cell(first, 'demand'))} and not 0; add a row for the depot, or name "
            f"one with --depot{other}"
        )
    if others := [at for at in idle[1:] if not _same_place(table, 0, at)]:
        log.warning(
            "no row is called depot, so the first, %s, is taken as the only depot, though %s has "
            "no demand either; --depot settles it",
            *(table.place(table.rows[at]) for at in (0, others[0])),
        )
    again = last in idle and last not in others and table.cells("name")[0] != ""
    return [0, last] if again else [0], "the first row"


def _same_place(table: Table, first: int, second: int) -> bool:
    rows = table.rows[first], table.rows[second]
    cells = [[key(table.cell(row, axis)) for axis in table.axes or ("name",)] for row in rows]
    return cells[0] == cells[1] and any(cells[0])


def _merged(table: Table, first: Row, second: Row) -> Row:
    """Sheets of a round trip list the depot at both ends, perhaps each with half of its hours."""
    for meaning in table.at.keys() - {"name", "type", "depot", "demand", *table.axes}:
        cells = table.cell(first, meaning), table.cell(second, meaning)
        if cells[0] != cells[1] and not any(map(is_blank, cells)):
            raise InputError(
                f"{table.place(first)} and {table.place(second)} are one depot, but differ in "
                f"{quote(table.heading(meaning))}; keep one row"
            )
    log.info("line %d lists the depot of line %d again", second.line, first.line)
    pairs = zip_longest(first.cells, second.cells, fillvalue="")
    return first._replace(cells=[other if is_blank(own) else own for own, other in pairs])


def _refuse_pickups(table: Table, depots: list[int]) -> None:
    """Pickups alone are deliveries in reverse. Only a mix of both needs another model."""
    kinds = [(row, words(table.cell(row, "type"))) for row in table.rows]
    kinds = [pair for at, pair in enumerate(kinds) if at not in depots]
    lettered = {kind for _, kind in kinds} == {"p", "d"}
    pickups = [(row, kind) for row, kind in kinds if has(kind, "p" if lettered else _PICKUPS)]
    both = any(has(kind, "deliver(y|ies)?|drop") for _, kind in pickups)
    if pickups and (both or len(pickups) < len(kinds)):
        row = pickups[0][0]
        raise InputError(
            f"{table.place(row)}: {quote(table.heading('type'))} is "
            f"{quote(table.cell(row, 'type'))}; qvrp does not model pickups among deliveries"
        )
