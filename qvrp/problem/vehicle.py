"""One vehicle type as the solver sees it: its depot 0, the customers 1..n, costs and resources."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from operator import call
from typing import NamedTuple, Self
from weakref import WeakValueDictionary

import numpy as np

from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable, arc_sums
from qvrp.problem.fleet import VehicleType
from qvrp.problem.frozen import open_array
from qvrp.problem.instance import Instance
from qvrp.problem.measures import Measure
from qvrp.problem.resources import Cargo, Limit, Mileage, Timing
from qvrp.problem.tightening import tightened
from qvrp.runtime.tolerances import lenient_closings, lenient_limit


class Tables(NamedTuple):
    """All of a type that is as large as the matrix of distances."""

    costs: Floats
    timing: Timing | None = None
    mileage: Mileage | None = None


class Shelf:
    """Keeps the tables of the types that were used last. Those that drive alike share times."""

    def __init__(self, types: int) -> None:
        self.tables: Callable[[Callable[[], Tables]], Tables] = lru_cache(types)(call)
        self._legs: WeakValueDictionary[object, Floats] = WeakValueDictionary()

    def legs(self, kind: VehicleType, services: Floats, times: Floats) -> Floats:
        key = kind.depot, kind.last_depot, kind.speed_factor
        if (legs := self._legs.get(key)) is None:
            legs = self._legs[key] = open_array(services[:, None] + times)
        return legs


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A route's cost is the sum of its ``costs``, which are infinite on arcs that it cannot use,
    and that of its waiting.

    Node 0 is the start as a tail and the end as a head, and each arc there bears half the fixed
    cost. An open route's way home is free.
    """

    tables: Callable[[], Tables]
    capacity: int  # for the network's loads
    count: int  # never more than there can be routes
    cargo: tuple[Cargo, ...] = ()
    drives: bool = True

    @classmethod
    def of(
        cls, instance: Instance, index: int, measures: list[Measure], most_routes: int, shelf: Shelf
    ) -> Self:
        kind, served = instance.vehicle_types[index], _served(instance, index, measures)
        lengths, times, timing, mileage = _untightened(instance, kind, shelf)
        usable = (lengths < np.inf) & (times < np.inf) & served & served[:, None]
        if timing is not None and not timing.is_open:
            usable[:] = False
        if timing or mileage:
            usable, timing = tightened(usable, timing, mileage)
        np.fill_diagonal(usable, True)
        windows = {} if timing is None else {"earliest": timing.earliest, "latest": timing.latest}
        count = most_routes if kind.count is None else min(kind.count, most_routes)
        # With no room at all, the arcs to customers who need some are gone already.
        capacity = max(1, measures[0].limits[index])
        tables = partial(shelf.tables, partial(_tables, instance, kind, usable, windows, shelf))
        return cls(tables, capacity, count, _cargo(measures, index))

    @classmethod
    def nobody(cls, prizes: Floats, loads: Ints) -> Self:
        """Leaving a customer out is a route to it alone, which costs its prize."""
        costs = np.full((len(prizes), len(prizes)), np.inf)
        costs[0] = costs[:, 0] = prizes / 2
        np.fill_diagonal(costs, 0.0)
        count = int((prizes < np.inf).sum())
        return cls(partial(Tables, costs), max(1, int(loads.max())), count, drives=False)

    @property
    def costs(self) -> Floats:
        return self.tables().costs

    @property
    def timing(self) -> Timing | None:
        return self.tables().timing

    @property
    def mileage(self) -> Mileage | None:
        return self.tables().mileage

    @property
    def limits(self) -> list[Limit]:
        return [limit for limit in (self.timing, self.mileage, *self.cargo) if limit is not None]

    @cached_property
    def symmetric(self) -> bool:
        """Whether every route can be driven backwards at the same cost."""
        mirrored = np.array_equal(self.costs, self.costs.T)
        return mirrored and all(limit.symmetric for limit in self.limits)

    def route_costs(self, table: RouteTable) -> Floats:
        costs = arc_sums(self.costs, table)
        return costs + self.timing.waiting_costs(table) if self.timing else costs


def _untightened(
    instance: Instance, kind: VehicleType, shelf: Shelf
) -> tuple[Floats, Floats, Timing | None, Mileage | None]:
    lengths = times = _own(instance, kind, instance.distances)
    if instance.travel_times is not None:
        times = _own(instance, kind, instance.travel_times)
    if kind.speed_factor != 1:
        times = times / kind.speed_factor
    farthest = lenient_limit(kind.max_distance)
    mileage = None if farthest is None else Mileage(legs=lengths, limit=farthest)
    return lengths, times, _timing(instance, kind, times, shelf), mileage


def _tables(
    instance: Instance, kind: VehicleType, usable: Bools, windows: dict[str, Floats], shelf: Shelf
) -> Tables:
    lengths, times, timing, mileage = _untightened(instance, kind, shelf)
    costs = _costs(instance, kind, lengths, times, usable)
    return Tables(costs, timing and timing.replace(**windows), mileage)


def _nodes(instance: Instance, kind: VehicleType) -> Ints:
    return np.array([kind.depot, *instance.customer_nodes])


def _own(instance: Instance, kind: VehicleType, table: Floats) -> Floats:
    if instance.depots == 1 and kind.returns:
        return table  # a large matrix is worth sharing
    nodes = _nodes(instance, kind)
    own = table[instance.depots - 1 :, instance.depots - 1 :].copy()
    own[0] = table[kind.depot, nodes]
    own[1:, 0] = 0.0 if kind.last_depot is None else table[nodes[1:], kind.last_depot]
    return own


def _served(instance: Instance, index: int, measures: list[Measure]) -> Bools:
    kind = instance.vehicle_types[index]
    served = np.full(instance.customers + 1, kind.count != 0)
    for measure in measures:
        served &= measure.amounts <= measure.limits[index]
    if kind.serves is not None:
        served[1:] &= np.isin(instance.customer_nodes, kind.serves)
    return served


def _timing(instance: Instance, kind: VehicleType, times: Floats, shelf: Shelf) -> Timing | None:
    longest = lenient_limit(kind.max_duration)
    if instance.time_windows is None and kind.shift is None and longest is None:
        return None
    nodes, (begin, finish) = _nodes(instance, kind), kind.hours
    opening, closing = (
        (0.0, np.inf) if kind.last_depot is None else instance.windows[kind.last_depot]
    )
    closing = float(lenient_closings(min(closing, finish), instance.customers))
    windows = instance.all_windows[nodes]
    windows[..., 1] = lenient_closings(windows[..., 1], instance.customers)
    windows[0] = max(windows[0, 0, 0], begin), min(windows[0, 0, 1], closing)
    return Timing(
        legs=shelf.legs(kind, instance.services[nodes], times),
        earliest=windows[:, 0, 0],
        latest=windows[:, -1, 1],
        closing=closing if closing < np.inf else None,
        max_duration=longest,
        windows=windows if windows.shape[1] > 1 else None,
        opening=opening if opening > windows[0, 0, 0] else 0.0,
        waiting_cost=kind.time_cost if (windows[..., 1] < np.inf).any() else 0.0,
    )


def _costs(
    instance: Instance, kind: VehicleType, lengths: Floats, times: Floats, usable: Bools
) -> Floats:
    if kind.distance_cost == 1 and not (kind.fixed_cost or kind.time_cost) and usable.all():
        return lengths
    costs: Floats = np.multiply(
        kind.distance_cost, lengths, where=usable, out=np.full(usable.shape, np.inf)
    )
    if kind.time_cost:  # half of a service on either side keeps the costs symmetric
        services = instance.services[_nodes(instance, kind)]
        costs += kind.time_cost * (times + (services[:, None] + services) / 2)
        np.fill_diagonal(costs, 0.0)
    costs[0, 1:] += kind.fixed_cost / 2
    costs[1:, 0] += kind.fixed_cost / 2
    costs.flags.writeable = False
    return costs


def _cargo(measures: list[Measure], index: int) -> tuple[Cargo, ...]:
    """What can overload this type, beside the network's loads."""
    found = []
    for measure in measures:
        limit, pickups = measure.limits[index], measure.pickups
        if pickups is not None and np.maximum(measure.amounts, pickups).sum() > limit:
            found.append(Cargo(amounts=measure.amounts, pickups=pickups, capacity=limit))
        elif measure is not measures[0] and measure.alone and measure.amounts.sum() > limit:
            found.append(Cargo(amounts=measure.amounts, capacity=limit))
    return tuple(found)
