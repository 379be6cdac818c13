"""An instance in PyVRP's whole numbers. Every limit is rounded to the safe side."""

import math
from typing import Any

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.arrays import Floats
from qvrp.problem.costs import cost_unit

# A trip from the depot, its time and a mean demand all become about this many units. PyVRP has one
# range of penalties for all limits, which then suits each of them.
_RESOLUTION = 10**5
_FAR = 10**4 * _RESOLUTION


def pyvrp_job(instance: Instance) -> dict[str, Any]:
    """The arguments of PyVRP's classes, as plain data. An open route ends at an extra depot."""
    fleet, nodes, depots = instance.vehicle_types, len(instance.demands), instance.depots
    limited = any(vehicle.max_distance is not None for vehicle in fleet)
    timed = instance.time_windows is not None or any(v.max_duration is not None for v in fleet)
    distance = _scale(instance.distances, [instance.distances] if limited else None)
    time = (
        _scale(instance.times, [instance.times, instance.services, instance.windows])
        if timed
        else 0
    )
    rates = {vehicle.distance_cost for vehicle in fleet}
    rate = (1 if len(rates) == 1 else 100) / (max(rates) or 1.0)
    mean_load = max(float(instance.loads.mean()), instance.load_limit / 1e4)
    more, fewer = math.ceil(_RESOLUTION / mean_load), math.ceil(mean_load / _RESOLUTION / 2)
    loads = [-(-load * more // fewer) for load in instance.loads.tolist()]

    def window(node: int) -> dict[str, int]:
        if instance.time_windows is None:
            return {}
        early, late = instance.time_windows[node]
        opening = int(_up(early, time, 100 * _FAR))
        return {"tw_early": opening, "tw_late": max(opening, _down(late, time))}

    def vehicle_type(index: int) -> dict[str, Any]:
        vehicle, limit = fleet[index], instance.load_limits[index]
        enough = 2 * int(instance.loads.sum()) // limit + 3
        if timed or limited or not np.isfinite(instance.distances).all():
            enough = max(enough, 10 + instance.customers // 3)
        count = instance.vehicles or enough if vehicle.count is None else vehicle.count
        return {
            "num_available": min(count, instance.vehicles or nodes, instance.customers),
            "capacity": [limit * more // fewer],
            "start_depot": vehicle.depot,
            "end_depot": vehicle.depot if vehicle.returns else depots,
            "fixed_cost": round(min(vehicle.fixed_cost * distance * rate, 100 * _FAR)),
            "unit_distance_cost": round(vehicle.distance_cost * rate),
            "max_distance": _down(vehicle.max_distance, distance),
            "shift_duration": _down(vehicle.max_duration, time),
        } | _shift(window(vehicle.depot), vehicle.returns)

    ends = int(not all(vehicle.returns for vehicle in fleet))
    distances = _up(np.where(instance.times < np.inf, instance.distances, np.inf), distance, _FAR)
    services = _up(instance.services, time, _FAR) if timed else np.zeros(nodes, np.int64)
    types = [index for index, vehicle in enumerate(fleet) if vehicle.count != 0]
    return {
        "distances": np.pad(distances, (0, ends)) if ends else distances,
        "durations": np.pad(_up(instance.times, time, _FAR), (0, ends)) if timed else None,
        "depots": [{"location": v, "service_duration": int(services[v])} for v in range(depots)]
        + [{"location": nodes}] * ends,
        "clients": [
            {"location": v, "delivery": [loads[v]], "service_duration": int(services[v])}
            | window(v)
            for v in instance.customer_nodes
        ],
        "vehicles": dict(zip(types, map(vehicle_type, types), strict=True)),
    }


def _shift(window: dict[str, int], returns: bool) -> dict[str, int]:
    if returns or not window:
        return window
    return {"tw_early": window["tw_early"], "start_late": window["tw_late"]}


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
