"""Gathers what a sheet says of its vehicles: around the table, in its columns, or as a fleet."""

from typing import NamedTuple

from qvrp.formats.draft import Draft
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.units import LENGTH, LOAD, Stated
from qvrp.formats.sheets.cells.words import has, is_blank, key, words
from qvrp.formats.sheets.stops.columns import VEHICLE_COLUMNS
from qvrp.formats.sheets.stops.depots import rows_called
from qvrp.formats.sheets.vehicles.limits import Limits
from qvrp.formats.sheets.vehicles.types import (
    Scales,
    count_of,
    make_fleet,
    sort_out,
    vehicle_fields,
)
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError

# What qvrp has once for the whole instance, though a fleet table may list it for each vehicle.
_SHARED = {
    "speed": "speeds",
    "service": "service times",
    **dict.fromkeys(("opens", "closes", "window"), "working hours"),
}


class Rules(NamedTuple):
    general: Limits
    vehicles: list[Limits]  # the rows of a fleet, or else what each depot's row states
    homes: list[list[int]]  # the depots of each, as nodes

    @property
    def for_timing(self) -> Limits:
        durations = [one["max_duration"] for one in self.vehicles if "max_duration" in one]
        return ({"max_duration": durations[0]} if durations else {}) | self.general


def gather(table: Table, depots: list[int], general: Limits, fleet: list[Limits]) -> Rules:
    general, own = dict(general), [Limits() for _ in depots]
    for meaning in VEHICLE_COLUMNS:
        if meaning in table.at:
            _read_column(table, meaning, depots, general, own)
    if fleet and any(own):
        stated = next(stated for limits in own for stated in limits.values())
        raise InputError(f"{stated}, but there is a fleet table too; state it there")
    fleet, general = list(map(sort_out, fleet)), sort_out(general)
    if fleet:
        homes = [_homes(table, depots, vehicle) for vehicle in fleet]
    else:
        fleet = list(map(sort_out, own)) if any(own) else []
        homes = [[node] for node in range(len(fleet))]
    for meaning, what in _SHARED.items():
        cells = [vehicle.get(meaning) or general.get(meaning) for vehicle in fleet]
        if some := next(filter(None, cells), None):
            if not all(cell and key(cell.text) == key(some.text) for cell in cells):
                raise InputError(f"{some}; qvrp does not model {what} that differ by vehicle")
            general[meaning] = some
    return Rules(general, fleet, homes)


def _read_column(
    table: Table, meaning: str, depots: list[int], general: Limits, own: list[Limits]
) -> None:
    """Such a column holds one value for all, or one for each depot."""
    column = table.stated(meaning, (*LOAD, *LENGTH))
    filled = {at: one for at, one in enumerate(column) if not is_blank(one.text)}
    filled = {at: one for at, one in filled.items() if at in depots or one.text != "0"}
    each_depot = len(depots) > 1 and filled.keys() <= set(depots)
    if each_depot:
        for limits, depot in zip(own, depots, strict=True):
            limits.update({meaning: filled[depot]} if depot in filled else {})
    elif len({one.text for one in filled.values()}) == 1:
        stated = next(iter(filled.values()))
        if general.setdefault(meaning, stated).text != stated.text:
            raise InputError(f"{general[meaning]}, but {stated}; keep one")
    elif meaning.startswith("max_") and filled:
        heading = table.heading(meaning)
        raise InputError(
            f"the column {quote(heading)} states a limit that differs by customer, which qvrp does "
            f"not model; to solve without, add --column {quote('ignore=' + heading, 60)}"
        )
    else:
        del table.at[meaning]  # such as the capacity of each customer's tank


def _homes(table: Table, depots: list[int], vehicle: Limits) -> list[int]:
    home = vehicle.get("depot")
    if home is None or words(home.text) in ("all", "any", "each"):
        if len(depots) > 1 and "count" in vehicle and not (home and words(home.text) == "each"):
            raise InputError(
                f"{vehicle['capacity'].place}: there are {len(depots)} depots, so the fleet needs "
                "a column called depot that says where these vehicles start"
            )
        return list(range(len(depots)))
    found = [depots.index(at) for at in rows_called(table, home.text) if at in depots]
    if len(found) != 1:
        names = ", ".join(table.place(table.rows[at]) for at in depots[:5])
        raise InputError(f"{home}, which is not one of the depots: {names}")
    return found


def apply(rules: Rules, draft: Draft, scales: Scales, capacity: float | None) -> None:
    """Put the vehicles into the draft. ``capacity`` is the user's, which overrides the sheet's."""
    general = {k: v for k, v in rules.general.items() if k not in ("depot", "name")}
    if "min_vehicles" in general:
        draft.min_vehicles = count_of(general["min_vehicles"])
    if "count" in general and not has(words(general["count"].label), "per depot"):
        draft.vehicles = count_of(general.pop("count"))
    if capacity is not None:
        general["capacity"] = Stated("--capacity", str(capacity), "the flag", ".")
    if not rules.vehicles:
        draft.every_vehicle = vehicle_fields(general, scales)
        draft.capacity = draft.every_vehicle.pop("capacity", None)
        if draft.every_vehicle.get("returns"):
            del draft.every_vehicle["returns"]
        return
    vehicles = [general | vehicle for vehicle in rules.vehicles]
    if not all("capacity" in vehicle for vehicle in vehicles):
        raise InputError(
            "the file states no vehicle capacity for a depot; give one with --capacity"
        )
    draft.fleet = make_fleet(vehicles, rules.homes, scales)
