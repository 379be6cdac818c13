"""An instance in PyVRP's whole numbers. Every limit is rounded to the safe side."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.arrays import Floats, Ints
from qvrp.problem.costs import cost_unit
from qvrp.problem.fleet import VehicleType
from qvrp.problem.measures import measures_of

# A trip from the depot, its time and a mean demand all become about this many units. PyVRP has one
# range of penalties for all limits, which then suits each of them.
_RESOLUTION = 10**5
_FAR = 10**4 * _RESOLUTION
_RATE_STEPS = 100  # in the dearest rate, where rates differ
_FREE_PRIZE = 20  # trips, for a mean prize, where travel is free and only guides the search


def pyvrp_job(instance: Instance) -> dict[str, Any]:
    """The arguments of PyVRP's classes, as plain data.

    An open route ends at an extra depot. A customer with several windows is a group of clients.
    """
    fleet, nodes, units = instance.vehicle_types, len(instance.demands), _Units(instance)
    ends = int(not all(vehicle.returns for vehicle in fleet))
    distances = np.where(instance.times < np.inf, instance.distances, np.inf)
    services = _up(instance.services, units.time, _FAR) if units.time else np.zeros(nodes, np.int64)
    clients: list[dict[str, Any]] = []
    groups: list[dict[str, Any]] = []
    for node in instance.customer_nodes:
        windows = dict.fromkeys(map(tuple, instance.all_windows[node].tolist()))
        required = not instance.optional[node]
        client = {
            "location": node,
            "delivery": [column[node] for column in units.deliveries],
            "pickup": [column[node] for column in units.pickups],
            "service_duration": int(services[node]),
            "prize": 0 if required else units.price(instance.skip_costs[node]),
            "required": required and len(windows) == 1,
        }
        if len(windows) > 1:
            client["group"], members = len(groups), range(len(clients), len(clients) + len(windows))
            groups.append({"clients": list(members), "required": required})
        clients += [client | units.window(*window) for window in windows]
    vehicles = {k: _vehicle_type(instance, k, units) for k, v in enumerate(fleet) if v.count != 0}
    return {
        "distances": np.pad(_up(distances, units.distance, _FAR), (0, ends)),
        "durations": [
            np.pad(_up(instance.times / speed, units.time, _FAR), (0, ends))
            for speed in units.speeds
            if units.time
        ],
        "depots": [
            {"location": v, "service_duration": int(services[v])} for v in range(instance.depots)
        ]
        + [{"location": nodes}] * ends,
        "clients": clients,
        "groups": groups,
        "vehicles": {k: vehicle for k, vehicle in vehicles.items() if vehicle is not None},
    }


class _Units:
    """How many of PyVRP's units a distance, a time and a cost of 1 are, and the loads in its."""

    def __init__(self, instance: Instance) -> None:
        fleet = instance.vehicle_types
        self.limited = any(vehicle.max_distance is not None for vehicle in fleet)
        self.distance = _scale(instance.distances, [instance.distances] if self.limited else None)
        self.time, self.speeds = 0.0, [1.0]
        bound = (v.max_duration is not None or v.shift or v.time_cost for v in fleet)
        if instance.time_windows is not None or any(bound):
            self.speeds = sorted({vehicle.speed_factor for vehicle in fleet})
            times = [instance.times / speed for speed in self.speeds]
            self.time = _scale(instance.times, [*times, instance.services, instance.all_windows])
        rates = {(v.distance_cost / self.distance, v.time_cost / (self.time or 1.0)) for v in fleet}
        dearest, prizes = max(map(max, rates)), instance.skip_costs[instance.optional]
        self.is_free = not dearest and bool(prizes.any())
        alike = len(rates) == 1 and not min(min(rates))
        self.money = (1 if alike else _RATE_STEPS) / (dearest or 1 / self.distance)
        if self.is_free:
            self.money = _FREE_PRIZE * _RESOLUTION / float(prizes[prizes > 0].mean())
        self.deliveries: list[list[int]] = []
        self.pickups: list[list[int]] = []
        self.capacities: list[list[int]] = []
        for delivered, picked_up, limits in _loads(instance):
            mean = max(float(np.maximum(delivered, picked_up).mean()), max(1, *limits) / 1e4)
            more, fewer = math.ceil(_RESOLUTION / mean), math.ceil(mean / _RESOLUTION / 2)
            self.deliveries.append([-(-load * more // fewer) for load in delivered.tolist()])
            self.pickups.append([-(-load * more // fewer) for load in picked_up.tolist()])
            self.capacities.append([limit * more // fewer for limit in limits])

    def price(self, cost: float) -> int:
        return round(min(cost * self.money, 100 * _FAR))

    def window(self, early: float, late: float) -> dict[str, int]:
        if not self.time:
            return {}
        opening = int(_up(early, self.time, 100 * _FAR))
        return {"tw_early": opening, "tw_late": max(opening, _down(late, self.time))}


def _loads(instance: Instance) -> Iterator[tuple[Ints, Ints, list[int]]]:
    """Deliveries, pickups and each type's limit. The customers that a type may not serve count
    as a load for which it has no room."""
    fleet, nodes = instance.vehicle_types, np.arange(len(instance.demands))
    for measure in measures_of(instance):
        if measure.alone or measure.name == "load":  # which then has the pickups too
            both = measure.amounts, 0 * measure.amounts if measure.alone else measure.pickups
            delivered, picked_up = np.pad(np.array(both), ((0, 0), (instance.depots - 1, 0)))
            yield delivered, picked_up, measure.limits
    for served in dict.fromkeys(v.serves for v in fleet if v.serves is not None):
        limits = [0 if vehicle.serves == served else len(nodes) for vehicle in fleet]
        yield 1 - np.isin(nodes, served), 0 * nodes, limits


def _vehicle_type(instance: Instance, index: int, units: _Units) -> dict[str, Any] | None:
    """None if it has no time to drive."""
    vehicle = instance.vehicle_types[index]
    amounts = np.maximum(instance.whole_deliveries, instance.whole_pickups).sum(axis=0)
    enough = int((2 * amounts // instance.whole_capacities[index].clip(min=1)).max()) + 3
    if vehicle.max_stops:
        enough += instance.customers // vehicle.max_stops
    if units.time or units.limited or not np.isfinite(instance.distances).all():
        enough = max(enough, 10 + instance.customers // 3)
    count = instance.vehicles or enough if vehicle.count is None else vehicle.count
    if (hours := _hours(instance, vehicle, units)) is None:
        return None
    return hours | {
        "num_available": min(count, instance.vehicles or count, instance.customers),
        "capacity": [limits[index] for limits in units.capacities],
        "start_depot": vehicle.depot,
        "end_depot": instance.depots if vehicle.last_depot is None else vehicle.last_depot,
        "fixed_cost": units.price(vehicle.fixed_cost),
        "unit_distance_cost": units.price(vehicle.distance_cost / units.distance) + units.is_free,
        "unit_duration_cost": units.price(vehicle.time_cost / (units.time or 1.0)),
        "max_distance": _down(vehicle.max_distance, units.distance),
        "shift_duration": _down(vehicle.max_duration, units.time),
        "profile": units.speeds.index(vehicle.speed_factor) if units.time else 0,
    }


def _hours(instance: Instance, vehicle: VehicleType, units: _Units) -> dict[str, int] | None:
    (begin, finish), (opening, closing) = vehicle.hours, instance.windows[vehicle.depot]
    if vehicle.last_depot is not None:
        finish = min(finish, instance.windows[vehicle.last_depot, 1])
    if max(begin, opening) > min(finish, closing):
        return None
    if not (hours := units.window(max(begin, opening), finish)):
        return {}
    return hours | {
        "start_late": units.window(max(begin, opening), min(finish, closing))["tw_late"]
    }


def _scale(legs: Floats, exact: list[Floats] | None) -> float:
    """One that makes the ``exact`` amounts whole if it can, since limits are often just met."""
    trips = legs[0][(legs[0] > 0) & (legs[0] < np.inf)]
    wanted = _RESOLUTION / float(np.quantile(trips, 0.4, method="lower") if len(trips) else 1.0)
    unit = None if exact is None else cost_unit(exact)
    return (
        max(round(wanted * unit), 1) / unit if unit and wanted * unit > 0.1 else min(wanted, 1e280)
    )


def _up(amounts: Any, scale: float, most: int) -> Any:
    return np.ceil(np.minimum(amounts, most / scale) * scale - 1e-6).astype(np.int64)


def _down(limit: float | None, scale: float) -> int:
    endless = limit is None or limit == math.inf
    return (
        10**4 * _FAR
        if endless or limit is None
        else math.floor(min(limit * scale + 1e-6, 10**4 * _FAR))
    )
