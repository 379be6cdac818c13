"""Routes, and the check that they solve an instance. It shares no code with the solver."""

import math
from collections import Counter
from itertools import pairwise

from pydantic import BaseModel, ConfigDict

from qvrp.problem.arrays import Route
from qvrp.problem.instance import Instance


class Solution(BaseModel):
    """Routes over the customers 1..n, and the cost that their source claims for them."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    routes: tuple[Route, ...]
    cost: float | None = None


def true_cost(instance: Instance, routes: tuple[Route, ...]) -> float:
    return math.fsum(
        instance.distances[arc] for route in routes for arc in pairwise((0, *route, 0))
    )


def faults(instance: Instance, routes: tuple[Route, ...]) -> list[str]:
    """Every reason why the routes are no solution, in words."""
    customers = range(1, instance.customers + 1)
    visits = Counter(stop for route in routes for stop in route)
    if strangers := sorted(stop for stop in visits if stop not in customers):
        return [
            f"there is no customer {stop}; they are 1 to {len(customers)}" for stop in strangers
        ]

    found = [
        f"{instance.label(stop)} is visited {'twice' if times == 2 else f'{times} times'}"
        for stop, times in sorted(visits.items())
        if times > 1
    ]
    found += [f"{instance.label(stop)} is not visited" for stop in customers if stop not in visits]
    for number, route in enumerate(routes, 1):
        if not route:
            found.append(f"route {number} is empty")
        if sum(int(instance.loads[stop]) for stop in route) > instance.load_limit:
            load = math.fsum(instance.demands[stop] for stop in route)
            found.append(
                f"route {number} carries {load:.15g}, "
                f"above the capacity of {instance.capacity:.15g}"
            )
    if instance.vehicles is not None and len(routes) > instance.vehicles:
        found.append(f"there are {len(routes)} routes, but at most {instance.vehicles} vehicles")
    if len(routes) < instance.min_vehicles:
        found.append(f"there are {len(routes)} routes, but at least {instance.min_vehicles} needed")
    return found
