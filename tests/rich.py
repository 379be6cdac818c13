"""Seeded instances with windows, fleets and depots, and their optima by exhaustive search.

The search calls none of the solver's code. Times are whole, so every departure can be tried.
"""

import math
from collections import Counter
from functools import cache

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.arrays import renumbered
from qvrp.problem.network import Network

FEATURES = (
    "windows",
    "service",
    "times",
    "fleet",
    "depots",
    "open",
    "distance",
    "duration",
    "gaps",
)


def rich_instance(seed, customers=None, features=None):
    """A random combination of ``FEATURES``, unless they are given. It may be infeasible."""
    rng = np.random.default_rng([seed, 13])
    n = customers or int(rng.choice([1, 2, 3, 4, 5, 6, 6, 7, 7, 7, 8, 8]))
    drawn = {name for name in FEATURES if rng.random() < 0.4}
    has = drawn if features is None else set(features)
    depots = int(rng.integers(2, 4)) if "depots" in has else 1
    nodes = depots + n

    def matrix():
        if rng.random() < 0.6:
            points = rng.uniform(0, 50, (nodes, 2))
            return np.rint(np.linalg.norm(points[:, None] - points, axis=2))
        table = rng.integers(0, 50, (nodes, nodes)).astype(float)
        return table if rng.random() < 0.5 else np.triu(table) + np.triu(table).T

    demands = rng.integers(rng.integers(0, 3), 10, nodes) * (rng.random() < 0.93)
    demands[:depots] = 0
    fields = {"distances": matrix(), "demands": demands, "depots": depots}
    if "gaps" in has:
        gaps = rng.random((nodes, nodes)) < 0.2
        fields["distances"][gaps | (gaps.T & (rng.random() < 0.5))] = np.inf
    if "times" in has:
        fields["travel_times"] = matrix() * (rng.random((nodes, nodes)) < rng.choice([0.6, 1, 1]))
    if "service" in has:
        fields["service_times"] = rng.integers(0, 15, nodes) * (
            np.arange(nodes) >= rng.choice([0, depots])
        )
    if "windows" in has:
        opening = rng.integers(20, 150, nodes)
        windows = np.column_stack(
            [opening, opening + rng.integers(0, rng.choice([60, 200]), nodes) + 20]
        )
        windows[:depots] = [
            rng.integers(0, 10),
            rng.choice([60 if "open" in has else 200, 260, 400]),
        ]
        fields["time_windows"] = windows
    types = max(depots, int(rng.integers(2, 4)) if "fleet" in has else 1)
    fleet = []
    for index in range(types):
        vehicle = {"capacity": int(rng.integers(4 if index else 10, 30)), "depot": index % depots}
        if "fleet" in has:
            vehicle["fixed_cost"] = int(rng.choice([0, 15, 41, 200]))
            vehicle["distance_cost"] = float(rng.choice([1, 1, 1.3, 2, 0]))
            vehicle["count"] = rng.choice([None, None, 0, 1, 2, 3])
        if "open" in has:
            vehicle["returns"] = bool(rng.random() < 0.3)
        if "distance" in has and rng.random() < 0.8:
            vehicle["max_distance"] = int(rng.integers(70, 140))
        if "duration" in has and rng.random() < 0.8:
            vehicle["max_duration"] = int(rng.integers(75, 170))
        fleet.append(vehicle)
    counts = [
        {},
        {},
        {},
        {"vehicles": int(rng.integers(2, 5))},
        {"min_vehicles": int(rng.integers(1, 5))},
    ]
    return Instance(**fields, fleet=fleet, **counts[rng.integers(5)])


def feasible_routes(instance, vehicle):
    """Every route of a ``VehicleType``, with its cost."""
    distances = instance.distances.tolist()
    times = distances if instance.travel_times is None else instance.travel_times.tolist()
    nodes, depot, found = len(distances), vehicle.depot, {}
    service = [0] * nodes if instance.service_times is None else instance.service_times
    windows = [(0, math.inf)] * nodes if instance.time_windows is None else instance.time_windows
    departures = np.arange(
        windows[depot][0], 1 + (0 if instance.time_windows is None else windows[depot][1])
    )

    def driven(moments, tail, head):
        moments = np.maximum(moments + service[tail] + times[tail][head], windows[head][0])
        return np.where(moments <= windows[head][1], moments, np.inf)

    def grow(route, length, moments):
        last = route[-1] if route else depot
        if route:
            total = length + (distances[last][depot] if vehicle.returns else 0)
            ends = driven(moments, last, depot) if vehicle.returns else moments + service[last]
            used = (total, vehicle.max_distance), ((ends - departures).min(), vehicle.max_duration)
            if all(x < math.inf and (limit is None or x <= limit) for x, limit in used):
                found[route] = vehicle.fixed_cost + vehicle.distance_cost * total
        for stop in range(instance.depots, nodes):
            fits = sum(instance.demands[v] for v in (*route, stop)) <= vehicle.capacity
            if stop not in route and fits and (onward := driven(moments, last, stop))[0] < math.inf:
                grow((*route, stop), length + distances[last][stop], onward)

    grow((), 0.0, departures)
    return found


def rich_optimum(instance):
    """The optimal cost, or None if there is no solution."""
    fleet, tours = instance.vehicle_types, {}
    for index, vehicle in enumerate(fleet):
        for route, cost in feasible_routes(instance, vehicle).items():
            key = frozenset(route), index
            tours[key] = min(cost, tours.get(key, math.inf))

    @cache
    def best(left, used):
        if any(fleet[k].count is not None and n > fleet[k].count for k, n in Counter(used).items()):
            return math.inf
        if not left:
            enough = instance.min_vehicles <= len(used) <= (instance.vehicles or math.inf)
            return 0.0 if enough else math.inf
        first = min(left)
        return min(
            (
                cost + best(left - stops, tuple(sorted((*used, index))))
                for (stops, index), cost in tours.items()
                if first in stops and stops <= left
            ),
            default=math.inf,
        )

    optimum = best(frozenset(range(instance.depots, len(instance.demands))), ())
    return None if optimum == math.inf else optimum


def rich_pricing_problem(seed):
    """The problem of one vehicle type under random prices, and all of its feasible routes."""
    instance, rng = rich_instance(seed, customers=1 + seed % 6), np.random.default_rng(seed)
    network, index = Network.of(instance), rng.integers(len(instance.vehicle_types))
    prices, vehicle = (
        np.append(0, rng.uniform(-10, 70, instance.customers)),
        instance.vehicle_types[index],
    )
    costs = network.vehicles[index].costs - (prices[:, None] + prices) / 2
    routes = renumbered(
        feasible_routes(instance, vehicle) if vehicle.count != 0 else (), -network.offset
    )
    return network.pricing_problem(index, arc_costs=costs, prices=prices), routes
