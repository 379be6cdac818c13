"""Limits that a sheet states around its table, such as "Capacity, 12" or "Vehicles: 3"."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from qvrp.formats.sheets.cells.sheet import Row, log
from qvrp.formats.sheets.cells.units import UNIT_WORDS, Stated
from qvrp.formats.sheets.cells.words import has, is_blank, is_date, key, words, yes_or_no
from qvrp.formats.sheets.vehicles.labels import VEHICLES, is_modelled, limit_of
from qvrp.runtime.errors import InputError

Limits = dict[str, Stated]  # by the keys of `limit_of`

_LABELLED = re.compile(r"(\D+?)\s*[:=]\s*(.+)|([^\d:=]+?)\s+([$€£]?\d.*)")
_COUNTED = re.compile(rf"(?:max\.? |at most |up to )?(\d+) ({VEHICLES})(?: available)?", re.I)
_UNLIMITED = r"unlimited|no limit|any|free|inf(inity)?|as needed|"
_TELLING = (
    rf"{VEHICLES}|vehicle|truck|van|capacity|max|maximum|min|minimum|limit|speed|shift|breaks?"
    r"|depot|windows?|hours|before|after|must|only|km|kg|pick ?up"
)


def is_unlimited(text: str) -> bool:
    return is_blank(text) or re.fullmatch(_UNLIMITED, words(text)) is not None


def limits_in(row: Row, mark: str | None) -> tuple[list[tuple[str, Stated]], list[str]]:
    """The limits that a row states, and its other cells."""
    place = f"line {row.line}"
    cells = [
        part.strip("# ")
        for cell in row.filled[:50]
        for part in re.split(r"[;,]\s+(?=[^\W\d])", cell[:300])
    ]
    found, rest = [], []
    while cells:
        cell = cells.pop(0)
        if (both := _LABELLED.fullmatch(cell)) and limit_of(both[1] or both[3]):
            label, value = both[1] or both[3], both[2] or both[4]
        elif counted := _COUNTED.fullmatch(cell):
            label, value = counted[2], counted[1]
        else:
            label, value = cell.rstrip(":= "), ""
        limit = limit_of(label)
        if limit and not value and cells and is_value(limit, label, cells[0]):
            value = cells.pop(0)
        if not (limit and value and is_value(limit, label, value)) or "--" in cell:
            rest.append(cell)
            continue
        if cells and set(words(cells[0]).split()) <= {*UNIT_WORDS, "mph", "kph", "kmh"}:
            value += " " + cells.pop(0)
        if counted := _COUNTED.fullmatch(value):  # as in "Fleet, 2 vans"
            value = counted[1]
        found.append((limit, Stated(label, value, place, mark)))
    return found, rest


def is_value(limit: str, label: str, text: str) -> bool:
    """Whether the text can be that limit. "Shift, 2" and "Start, 2024-05-06" state none."""
    if is_date(text) or (text.isdigit() and words(label) in ("shift", "time limit")):
        return False
    if limit == "depot":
        return not re.match(r"[-+]?\d+[.,]", text)
    if limit in ("returns", "open") or not is_modelled(limit):
        return yes_or_no(text) is not None or text[:1].isdigit()
    return re.match(r"[$€£]?\s*-?\d", text) is not None or is_unlimited(text)


def read_limits(rows: list[Row], mark: str | None) -> Limits:
    """Whatever else looks like a limit gets a warning."""
    limits: Limits = {}
    doubts = []
    for row in _across(rows):
        found, rest = limits_in(row, mark)
        for limit, stated in found:
            refuse_unmodelled(limit, stated)
            if limit == "max_duration" and re.search(r"\d.*(-|\u2013|to).*\d", stated.text):
                limit = "window"  # as in "Shift, 8-17"
            if key(limits.setdefault(limit, stated).text) != key(stated.text):
                raise InputError(
                    f"{limits[limit]}, but {stated}; for several kinds of vehicle, give --fleet"
                )
        said = words(" ".join(rest))
        numbered = re.search(r"\d|\b(one|two|three|four|five|six)\b", said)
        if numbered and has(said, _TELLING) and "--" not in "".join(rest):
            doubts.append(row._replace(cells=rest))
    for row in doubts[:10]:
        log.warning("line %d: %s may state a limit, but is not used", row.line, row.quoted)
    return {limit: stated for limit, stated in limits.items() if is_modelled(limit)}


def _across(rows: list[Row]) -> Iterator[Row]:
    """A row of labels above a row of values becomes one row with each label before its value."""
    waiting = list(reversed(rows))
    while waiting:
        row = waiting.pop()
        labels = any(map(limit_of, row.filled[:50])) and not re.search(r"\d", "".join(row.cells))
        if labels and waiting and waiting[-1].line == row.line + 1:
            pairs = list(zip_longest(row.cells, waiting[-1].cells, fillvalue=""))
            if all(value[:1].isdigit() for label, value in pairs[:50] if limit_of(label)):
                row = Row(waiting.pop().line, [cell for pair in pairs for cell in pair])
        yield row


def states_unmodelled(limit: str, text: str) -> bool:
    single = limit == "multiple trips" and text == "1"
    return not (is_modelled(limit) or single or is_unlimited(text) or yes_or_no(text) is False)


def refuse_unmodelled(limit: str, stated: Stated) -> None:
    if states_unmodelled(limit, stated.text):
        raise InputError(f"{stated}; qvrp does not model {limit}, so remove it to solve without")
