"""Windows, service times and travel times, all in one unit."""

import re
from typing import NamedTuple

import numpy as np

from qvrp.formats.sheets.cells.sheet import log
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.units import KILOMETRE, METRE, SPEED, TIME, Stated, Unit, convert
from qvrp.formats.sheets.cells.words import is_blank
from qvrp.formats.sheets.matrices.entries import Matrix
from qvrp.formats.sheets.times.hours import Hours, hours_of, read_windows
from qvrp.formats.sheets.vehicles.limits import Limits
from qvrp.formats.sheets.vehicles.types import Scales
from qvrp.formats.text import quote
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

# Bare numbers beside a clock pass for minutes only in this range: the median's least, and the most.
_MINUTES = (2, 180)


class Timing(NamedTuple):
    """In the order of the table's rows."""

    windows: Floats | None = None
    services: Floats | None = None
    travel: Floats | None = None
    clock: bool = False
    note: str = ""


def read_timing(
    table: Table,
    depots: list[int],
    limits: Limits,
    lengths: Matrix,
    times: Matrix | None,
    scales: Scales,
) -> Timing:
    """``limits`` hold for all vehicles, except that "max_duration" may be that of any."""
    hours = _hours(table, depots, limits)
    services, service_unit = _services(table, depots, limits)
    windowed, speed = any(one.opens or one.closes for one in hours), limits.get("speed")
    needed = windowed or "max_duration" in limits
    times = times or (lengths if lengths.timed else None)
    if times and speed:
        if speed.place == "--speed":
            raise InputError("there are both travel times and a speed; give one of them")
        log.warning("%s, but the matrix of travel times is used instead", speed)
    if not (needed or times or speed):
        unused = services is not None and services.any()
        return Timing(note="service times have no effect without time limits" * bool(unused))

    duration = limits.get("max_duration")
    scales.real = bool(
        service_unit
        or (times.unit if times else speed and (scales.length or speed.amount(SPEED)[1]))
        or (duration and duration.amount(TIME)[1])
    )
    windows, clock = read_windows(hours, real=scales.real) if windowed else (None, False)
    scales.real |= clock
    if services is not None:
        services = _in_minutes(services, service_unit, "service times", scales)
    if times:
        travel = _in_minutes(times.values, times.unit, "travel times", scales)
        note = "travel times from the matrix" + (f" in {times.unit.name}" if times.unit else "")
    elif speed:
        pace, note = _pace(speed, scales)
        travel = lengths.values / pace
    elif scales.real or scales.length:
        cause = next((end for one in hours for end in one[:2] if end), duration)
        assert cause is not None
        raise InputError(
            f"{cause.place}: {quote(cause.label)} limits time, and "
            f"{'time windows need' if windowed else 'a duration needs'} travel times; "
            "give a speed, as in --speed 40km/h, or a matrix of them with --travel-times"
        )
    else:
        log.warning(
            "no travel times are given, so they are taken to equal the distances; "
            "--speed or --travel-times changes that"
        )
        travel, note = None, "travel times equal to the distances"
    if windowed:
        note += ", windows " + ("as times of day" if clock else "as plain numbers")
    return Timing(windows, services, travel, clock, note)


def _hours(table: Table, depots: list[int], limits: Limits) -> list[Hours]:
    keys = ("opens", "closes", "window")
    hours = [hours_of(*cells) for cells in zip(*map(table.stated, keys), strict=True)]
    shift = hours_of(*map(limits.get, keys))
    for depot in depots if shift.opens or shift.closes else ():
        own = hours[depot]
        for mine, theirs in zip(own[:2], shift[:2], strict=True):
            if mine and theirs and mine.text != theirs.text:
                raise InputError(f"{mine}, but {theirs}; state the depot's hours once")
        hours[depot] = Hours(own.opens or shift.opens, own.closes or shift.closes, shift.together)
    return hours


def _services(table: Table, depots: list[int], limits: Limits) -> tuple[Floats | None, Unit | None]:
    """A service time above the table holds for each customer without one of its own."""
    services, unit = table.amounts("service", "the service time", TIME, lambda _, c: is_blank(c))
    cells = table.cells("service")
    for row, cell, value in zip(table.rows, cells, services.tolist(), strict=True):
        if re.fullmatch(r"\d+:\d\d", cell) and unit and value * unit.size >= 240:
            raise InputError(
                f"{table.place(row)}: the service time {quote(cell)} may be hours or minutes; "
                "write it as 10 min or 0:10:00"
            )
    if (general := limits.get("service")) is None:
        return (services, unit) if "service" in table.at else (None, None)
    value, own = general.amount(TIME)
    if own and unit:
        value *= own.size / unit.size
    services[[at for at, cell in enumerate(cells) if is_blank(cell) and at not in depots]] = value
    return services, unit or own


def _in_minutes(values: Floats, unit: Unit | None, what: str, scales: Scales) -> Floats:
    if unit:
        return values if unit.size == 1 else np.round(values * unit.size, 10)
    some = values[(values > 0) & (values < np.inf)]
    if scales.real and len(some):
        if np.median(some) < _MINUTES[0] or some.max() > _MINUTES[1]:
            raise InputError(
                f"the {what} run from {some.min():g} to {some.max():g} and state no unit; "
                "put (s), (min) or (h) in their heading, or in the corner of a matrix"
            )
        log.warning("the %s state no unit, and are read as minutes", what)
    return values


def _pace(speed: Stated, scales: Scales) -> tuple[float, str]:
    """Units of distance for each unit of time, and that in words."""
    value, unit = speed.amount(SPEED)
    if value == 0:
        raise InputError(f"{speed}; it must be above 0")
    if unit:
        natural = {"mph": Unit("miles", "length", 1609.344), "m/s": METRE, "m/min": METRE}
        length = scales.length_unit(speed, natural.get(unit.name, KILOMETRE))
        return convert(value, unit, length), f"travel at {value:g} {unit.name}"
    if not scales.real:
        return value, f"travel at a speed of {value:g}"
    hourly = KILOMETRE if scales.length == METRE else scales.length
    said = f"{value:g} {hourly.name}/h" if hourly else f"{value:g} units of distance an hour"
    log.warning("%s, with no unit, and is read as %s", speed, said)
    return value * (1000 if scales.length == METRE else 1) / 60, f"travel at {said}"
