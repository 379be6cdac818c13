"""Vehicle types from what a sheet states, in the units of its demands, distances and times."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qvrp.formats.sheets.cells.sheet import log
from qvrp.formats.sheets.cells.units import (
    HOUR,
    LENGTH,
    LOAD,
    MINUTE,
    TIME,
    Stated,
    Unit,
    convert,
    split,
    unit_in,
)
from qvrp.formats.sheets.cells.words import yes_or_no
from qvrp.formats.sheets.vehicles.limits import Limits, is_unlimited
from qvrp.problem import VehicleType
from qvrp.runtime.errors import InputError


@dataclass
class Scales:
    """The units of an instance. Where it has none yet, the first that is stated becomes it."""

    load: Unit | None
    length: Unit | None  # a unit of time if the matrix holds times
    real: bool = False  # times are minutes, and not just numbers

    def length_unit(self, stated: Stated, unit: Unit) -> Unit:
        if self.length is None:
            log.warning(
                "%s, so the distances, which state no unit, are read as %s", stated, unit.name
            )
            self.length = unit
        if self.length.kind != "length":
            raise InputError(f"{stated}, but the matrix holds times and no distances")
        return self.length

    def capacity(self, stated: Stated) -> float:
        value, unit = stated.amount(LOAD)
        if value == 0:
            raise InputError(f"{stated}; it must be above 0")
        if unit is None:
            return value
        self.load = self.load or unit
        if unit.kind != self.load.kind:
            raise InputError(f"{stated}, in {unit.name}, but the demands are in {self.load.name}")
        return convert(value, unit, self.load)

    def distance(self, stated: Stated) -> float:
        value, unit = stated.amount(LENGTH)
        if unit:
            return convert(value, unit, self.length_unit(stated, unit))
        if self.length:
            log.warning("%s, with no unit, and is read as %g %s", stated, value, self.length.name)
        return value

    def rate(self, stated: Stated) -> float:
        value, unit = stated.amount(LENGTH)
        if unit:
            return convert(value, self.length_unit(stated, unit), unit)
        if self.length:
            log.warning("%s, with no unit, and is read as a cost per %s", stated, self.length.name)
        return value

    def duration(self, stated: Stated) -> float:
        value, unit = stated.amount(TIME)
        if unit is None and self.real:
            unit = HOUR if value <= 24 else MINUTE
            if value < 1 or value > 1440:
                raise InputError(f"{stated}; add its unit, as in 8 h or 480 min")
            log.warning("%s, with no unit, and is read as %g %s", stated, value, unit.name)
        return convert(value, unit, MINUTE) if unit else value


def sort_out(limits: Limits) -> Limits:
    """Without the limits that are none. A "route length" of 8 h is a duration."""
    limits = {k: v for k, v in limits.items() if k in ("name", "depot") or not is_unlimited(v.text)}
    if (length := limits.get("max_distance")) and "max_duration" not in limits:
        both = (*LENGTH, *TIME)
        unit = split(length.text, both)[1] or unit_in(length.label, both)
        if unit and unit.kind == "time":
            limits["max_duration"] = limits.pop("max_distance")
    return limits


def count_of(stated: Stated) -> int:
    value = stated.amount()[0]
    if not value.is_integer():
        raise InputError(f"{stated}, not a whole number")
    return int(value)


def _flag(stated: Stated) -> bool:
    if (answer := yes_or_no(stated.text)) is None:
        raise InputError(f"{stated}, neither yes nor no")
    return answer


def vehicle_fields(limits: Limits, scales: Scales) -> dict[str, Any]:
    """Fields of ``VehicleType``, the depot aside."""
    readers: dict[str, Callable[[Stated], object]] = {
        "name": lambda stated: stated.text,
        "count": count_of,
        "capacity": scales.capacity,
        "fixed_cost": lambda stated: stated.amount()[0],
        "distance_cost": scales.rate,
        "max_distance": scales.distance,
        "max_duration": scales.duration,
        "returns": _flag,
    }
    fields = {name: read(limits[name]) for name, read in readers.items() if name in limits}
    return fields | ({"returns": not _flag(limits["open"])} if "open" in limits else {})


def make_fleet(
    vehicles: list[Limits], homes: list[list[int]], scales: Scales
) -> tuple[VehicleType, ...]:
    """A type for each row at each of its ``homes``. Equal single vehicles become one type."""
    rated = ["distance_cost" in vehicle for vehicle in vehicles]
    if any(rated) and not all(rated):
        place = vehicles[rated.index(False)]["capacity"].place
        raise InputError(f"{place}: the cost per distance is missing, though others have one")
    fleet: list[VehicleType] = []
    for vehicle, depots in zip(vehicles, homes, strict=True):
        fields = vehicle_fields(vehicle, scales)
        for depot in depots:
            new = VehicleType(**fields, depot=depot)
            equal = (
                at
                for at, old in enumerate(fleet)
                if old.count and new.count == 1 and old.replace(name=new.name, count=1) == new
            )
            if (at := next(equal, None)) is None:
                fleet.append(new)
            else:
                names = dict.fromkeys([*fleet[at].name.split(" / "), new.name])
                count = (fleet[at].count or 0) + 1
                fleet[at] = new.replace(name=" / ".join(filter(None, names)), count=count)
    if scales.length and not any(rated) and any(kind.fixed_cost for kind in fleet):
        log.warning(
            "the fleet has fixed costs but no cost per distance, so each %s costs 1",
            scales.length.name,
        )
    return tuple(fleet)
