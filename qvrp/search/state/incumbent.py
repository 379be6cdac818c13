"""The best solution so far, and the bound at which a node is of no more interest."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qvrp.problem import Instance, Route
from qvrp.problem.arrays import renumbered, to_routes
from qvrp.problem.columns import Columns
from qvrp.problem.pooling import dealt
from qvrp.problem.solution import (
    best_vehicles,
    faults,
    route_cost,
    route_faults,
    true_cost,
    unserved,
)
from qvrp.runtime.tolerances import LARGEST_EXACT_COST, RELATIVE_GAP, ROUNDING_MARGIN

_ABOVE_CEILING = 1.001  # well past what rounding can add to the dearest solution


class Best(NamedTuple):
    """In the instance's own numbers."""

    cost: float = math.inf
    routes: tuple[Route, ...] = ()
    vehicles: tuple[int, ...] = ()


class Incumbent:
    def __init__(
        self, instance: Instance, firsts: Sequence[int] = (), certified: bool = False
    ) -> None:
        """``firsts`` name the type that stands for each in the search. A proof that is to be
        ``certified`` leaves half of its tolerance to the checker's rounding."""
        self.instance = instance
        self._firsts = firsts or range(len(instance.vehicle_types))
        self._gap = RELATIVE_GAP / 2 if certified else RELATIVE_GAP
        self.best = Best()  # one attribute, so that no thread sees a cost with the wrong routes
        self.on_better: Callable[[], None] = lambda: None
        self._changing = threading.RLock()
        self._offset = instance.depots - 1

    @property
    def cost(self) -> float:
        return self.best.cost

    @property
    def columns(self) -> Columns:
        """With one of the type past the fleet for each customer that is left out."""
        cost, routes, vehicles = self.best
        left = [(stop,) for stop in unserved(self.instance, routes) if cost < math.inf]
        types = [self._firsts[vehicle] for vehicle in vehicles] + [len(self._firsts)] * len(left)
        return Columns.of(renumbered([*routes, *left], -self._offset), types)

    def offer_columns(self, columns: Columns | None) -> bool:
        if columns is None:
            return False
        driven = columns[columns.types < len(self.instance.vehicle_types)]
        routes = renumbered(to_routes(driven.table), self._offset)
        return self.offer(routes, driven.types.tolist())

    def offer(self, routes: Sequence[Route], vehicles: Sequence[int] | None = None) -> bool:
        """Keep the routes if they pass the check against the instance and are cheaper."""
        instance = self.instance
        if not (routes or instance.optional[instance.depots :].all()):
            return False
        vehicles = dealt(instance, self._firsts, vehicles or best_vehicles(instance, routes))
        _, *known = self.best  # a better solution mostly keeps these routes, either way round
        ways = {(way, k): r for r, k in zip(*known, strict=True) for way in (r, r[::-1])}
        driven = zip(map(tuple, routes), vehicles, strict=True)
        pairs = sorted((ways.get(pair) or self._oriented(*pair), pair[1]) for pair in driven)
        routes, vehicles = tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs)
        cost = true_cost(instance, routes, vehicles)
        if cost >= self.cost or faults(instance, routes, vehicles):
            return False
        if unit := self.unit(cost):  # which removes the noise of decimal sums
            cost = round(cost / unit) / round(1 / unit)
        with self._changing:
            if cost >= self.cost:
                return False
            self.best = Best(cost, routes, vehicles)
            self.on_better()
        return True

    def _oriented(self, route: Route, vehicle: int) -> Route:
        """The cheaper way round that can be driven."""
        if len(route) < 2:
            return tuple(route)
        ways = sorted(
            (route_cost(self.instance, way, vehicle), way) for way in (route, route[::-1])
        )
        return ways[any(route_faults(self.instance, ways[0][1], vehicle))][1]

    def unit(self, cost: float) -> float | None:
        """One that measures every cost, if floats tell single ones apart at this size."""
        unit = self.instance.cost_unit
        return unit if unit and cost <= LARGEST_EXACT_COST * unit else None

    @property
    def cutoff(self) -> float:
        """A node with this bound holds no better solution; without an incumbent, none at all."""
        cost = self.cost
        if cost == math.inf:
            margin = 2 * ROUNDING_MARGIN * (self.instance.cost_unit or 0.0)
            return self.instance.cost_ceiling * _ABOVE_CEILING + margin or 1.0
        if unit := self.unit(cost):
            return cost - unit * (1 - 2 * ROUNDING_MARGIN)
        return cost * (1 - self._gap)

    def rounded(self, bound: float) -> float:
        """The lower bound to report, given one on the solutions under the cutoff."""
        bound = max(min(bound, self.cutoff), 0.0)
        if unit := self.unit(bound):
            return max(math.ceil(bound / unit - ROUNDING_MARGIN), 0) / round(1 / unit)
        return bound
