"""The fleet of a VRPLIB file: CVRPLIB's headers, and PyVRP's sections of single vehicles."""

import math
import sys
from typing import Any

from qvrp.formats.draft import Draft, grouped
from qvrp.formats.vrplib.keywords import ENDLESS, VEHICLE_KEYS
from qvrp.formats.vrplib.scan import Header, Scan, Section
from qvrp.formats.vrplib.tables import Numbering, first_id
from qvrp.problem import VehicleType
from qvrp.runtime.errors import InputError


def read_vehicles(found: Scan, depots: list[int], draft: Draft) -> None:
    """Fill in a draft that has its times. ``depots`` are the file's numbers for them."""
    common: dict[str, Any] = {"returns": False} if found.declares("open") else {}
    listed: dict[str, Section] = {}
    for field, key in VEHICLE_KEYS.items():
        if section := found.sections.get(f"{key}_SECTION"):
            listed[field] = section
        if header := found.headers.get(key):
            if section:
                raise InputError(f"line {header.line}: {key} and {section.key} cannot both hold")
            common[field] = math.inf if _is_off(field, header) else header.number()
            common[field] = _checked(field, common[field], header.line, depots)
    _add_route_length(found, draft, common, listed)

    count = found.headers["VEHICLES"].count(1) if "VEHICLES" in found.headers else None
    if listed:
        draft.fleet, order = grouped(_single_vehicles(listed, common, count, depots))
        draft.vehicle_order = order if len(draft.fleet) > 1 else None
    else:
        draft.capacity, draft.vehicles = common.pop("capacity", None), count
        draft.every_vehicle = common


def _is_off(field: str, header: Header) -> bool:
    return field.startswith("max_") and ENDLESS.fullmatch(header.value) is not None


def _checked(field: str, value: float, line: int, depots: list[int]) -> float:
    if field == "depot":
        if value not in depots:
            raise InputError(f"line {line}: node {value:.15g} is not in DEPOT_SECTION")
        return depots.index(int(value))
    try:
        VehicleType(**{"capacity": 1.0, field: value})
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    return value


def _add_route_length(
    found: Scan, draft: Draft, common: dict[str, Any], listed: dict[str, Section]
) -> None:
    """DISTANCE limits travel plus service. Unlike a duration, it leaves out waiting."""
    if (header := found.headers.get("DISTANCE")) is None:
        if found.declares("limited") and not any("max_" in name for name in common | listed):
            line = found.headers["TYPE"].line
            raise InputError(f"line {line}: TYPE states a route-length limit, but no DISTANCE")
        return
    served = draft.service_times is not None and draft.service_times.any()
    if served and draft.time_windows is not None and draft.time_windows[draft.depots :, 0].any():
        raise InputError(
            f"line {header.line}: DISTANCE limits travel and service without the waiting for time "
            "windows, which qvrp does not model; state VEHICLES_MAX_DURATION, which counts "
            "waiting, or VEHICLES_MAX_DISTANCE"
        )
    field = "max_duration" if served else "max_distance"
    if field in common or field in listed:
        raise InputError(f"line {header.line}: DISTANCE repeats {VEHICLE_KEYS[field]}; keep one")
    common[field] = _checked(field, header.number(), header.line, [])


def _single_vehicles(
    listed: dict[str, Section], common: dict[str, Any], count: int | None, depots: list[int]
) -> list[VehicleType]:
    section = next(iter(listed.values()))
    for field in ("capacity", "depot")[: len(depots)]:
        if field not in listed and field not in common:
            raise InputError(
                f"line {section.line}: {section.key} lists vehicles, but not their {field}; "
                f"add {VEHICLE_KEYS[field]} or {VEHICLE_KEYS[field]}_SECTION"
            )
    count = count or max(1, sum(words != ["-1"] for _, words in section.rows()))
    first = first_id(section)
    numbering = Numbering(range(first, min(first + count, sys.maxsize)), "vehicle", "VEHICLES")
    columns = {
        field: [
            _checked(field, row.values[0], row.line, depots)
            for row in numbering.rows(part, (field.replace("_", " "),), limit="max_" in field)
        ]
        for field, part in listed.items()
    }
    return [
        VehicleType(**common, **dict(zip(columns, values, strict=True)))
        for values in zip(*columns.values(), strict=True)
    ]
