"""An instance as the solver sees it: for each vehicle type, its depot 0 and the customers 1..n."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable, arc_sums
from qvrp.problem.columns import Columns
from qvrp.problem.costs import typical_step
from qvrp.problem.instance import Instance
from qvrp.problem.measures import Measure, measures_of
from qvrp.problem.pricing import PricingProblem
from qvrp.problem.separation import SeparationProblem
from qvrp.problem.vehicle import Shelf, Vehicle

# Entries of the matrices of the types that are kept at hand. Those of others are built when needed.
_ENTRIES_AT_HAND = 3_000_000


def types_at_hand(customers: int) -> int:
    return max(2, _ENTRIES_AT_HAND // (customers + 1) ** 2)


@dataclass(frozen=True, eq=False)
class Network:
    """Customer c is the instance's node c + offset.

    ``vehicles`` follow the instance's fleet. If any customer has a prize, one more type comes last,
    whose routes leave a customer out. So the master visits each exactly once all the same. That
    type does not drive, and the limits on the number of routes do not count it.
    """

    vehicles: tuple[Vehicle, ...]
    measures: list[Measure]
    prizes: Floats
    least_routes: int
    most_routes: int
    offset: int

    @classmethod
    def of(cls, instance: Instance, between_types: Callable[[], None] = lambda: None) -> Self:
        most = min(instance.vehicles or instance.customers, instance.customers)
        measures, offset = measures_of(instance), instance.depots - 1
        types, prizes = range(len(instance.vehicle_types)), instance.skip_costs[offset:]
        vehicles, shelf = [], Shelf(types_at_hand(instance.customers))
        for index in types:
            between_types()
            vehicles.append(Vehicle.of(instance, index, measures, most, shelf))
        most = min(most, sum(vehicle.count for vehicle in vehicles))
        if instance.optional.any():
            vehicles.append(Vehicle.nobody(prizes, measures[0].amounts))
        return cls(tuple(vehicles), measures, prizes, instance.min_vehicles, most, offset)

    @property
    def loads(self) -> Ints:
        """The amounts of the measure that needs the most vehicles."""
        return self.measures[0].amounts

    @cached_property
    def types_in_use(self) -> int:
        return sum(vehicle.count > 0 for vehicle in self.vehicles)

    @cached_property
    def driving(self) -> Bools:
        """Which types are real vehicles."""
        return np.array([vehicle.drives for vehicle in self.vehicles])

    @property
    def customers(self) -> int:
        return len(self.loads) - 1

    @cached_property
    def cheapest(self) -> Floats:
        """The least that any type pays for each arc."""
        costs = self.vehicles[0].costs
        for vehicle in self.vehicles[1:]:
            costs = np.minimum(costs, vehicle.costs) if vehicle.count else costs
        return costs

    @cached_property
    def nearness(self) -> Floats:
        """What tells near from far: the costs, or the resource that free travel uses."""
        if typical_step(self.cheapest) == np.inf:
            for vehicle in self.vehicles:
                if limit := vehicle.mileage or vehicle.timing:
                    return limit.legs
        return self.cheapest

    @cached_property
    def typical_step(self) -> float:
        """Where travel is free, a customer is worth its prize."""
        step, prizes = (
            typical_step(self.cheapest),
            self.prizes[(self.prizes > 0) & (self.prizes < np.inf)],
        )
        return float(np.median(prizes)) if step == np.inf and len(prizes) else step

    def capacities(self, measure: Measure) -> list[int]:
        """Of as many vehicles as can drive at once, from the largest down."""
        fleet = zip(measure.limits, self.vehicles, strict=False)
        sizes = sorted((max(1, limit) for limit, v in fleet for _ in range(v.count)), reverse=True)
        return sizes[: self.most_routes]

    def required(self, measure: Measure) -> SeparationProblem:
        """What must be served of a measure, and the fleet for it."""
        sizes, amounts = self.capacities(measure), measure.amounts * (self.prizes == np.inf)
        mixed, largest = len(set(sizes)) > 1, max(sizes, default=1)
        return SeparationProblem(
            routes=(), values=(), demands=amounts, capacity=largest, capacities=sizes * mixed
        )

    @cached_property
    def loadings(self) -> list[dict[str, Any]]:
        """For each measure that can fill a vehicle, the fields of a ``SeparationProblem``.

        Leaving a customer out enters its set once, as the largest vehicle would for that customer.
        So every amount counts, but for no more than that vehicle, and no smaller one is known.
        """
        found: list[dict[str, Any]] = []
        for measure in self.measures:
            problem = self.required(measure)
            if not self.driving.all():
                problem = problem.replace(
                    demands=measure.amounts.clip(max=problem.capacity), capacities=()
                )
            if not found or problem.demands.sum() > min((problem.capacity, *problem.capacities)):
                found.append(
                    {name: getattr(problem, name) for name in ("demands", "capacity", "capacities")}
                )
        return found

    @property
    def loading(self) -> dict[str, Any]:
        """That of the ``loads``."""
        return self.loadings[0]

    @cached_property
    def clusters(self) -> Bools:
        """The groups of three or more customers that average linkage forms."""
        nodes, apart = len(self.loads), np.minimum(self.nearness + self.nearness.T, 1e250)
        apart[0] = apart[:, 0] = np.inf
        np.fill_diagonal(apart, np.inf)
        groups, formed = np.eye(nodes, dtype=np.bool_), [np.zeros(nodes, np.bool_)]
        for _ in range(nodes - 3):
            one, other = divmod(int(apart.argmin()), nodes)
            sizes = groups[one].sum(), groups[other].sum()
            apart[one] = apart[:, one] = (sizes[0] * apart[one] + sizes[1] * apart[other]) / sum(
                sizes
            )
            apart[other] = apart[:, other] = np.inf
            groups[one] |= groups[other]
            if sum(sizes) > 2:
                formed.append(groups[one].copy())
        return np.array(formed)[1:]

    def costs(self, columns: Columns) -> Floats:
        costs = np.empty(len(columns))
        for index in columns.types_used():
            routes = columns.routes_of(index)
            costs[columns.types == index] = self.vehicles[index].route_costs(routes)
        return costs

    def drivable(self, columns: Columns) -> Bools:
        sound = np.empty(len(columns), np.bool_)
        for index in columns.types_used():
            sound[columns.types == index] = self.feasible(columns.routes_of(index), index)
        return sound

    def single_routes(self) -> Columns:
        """Those that are feasible."""
        table = np.pad(np.arange(1, len(self.loads), dtype=np.int16)[:, None], ((0, 0), (1, 1)))
        singles = Columns.stack([Columns.of(table, index) for index in range(len(self.vehicles))])
        return singles[self.drivable(singles)]

    def feasible(self, table: RouteTable, index: int) -> Bools:
        vehicle = self.vehicles[index]
        sound = self.loads[table].sum(axis=1) <= vehicle.capacity
        for limit in vehicle.limits:
            sound &= limit.allows(table)
        return np.asarray(sound & (arc_sums(vehicle.costs, table) < np.inf))

    def pricing_problem(self, index: int, **fields: Any) -> PricingProblem:
        """That of one vehicle type. Without ``arc_costs`` among the fields, every dual is 0."""
        vehicle = self.vehicles[index]
        return PricingProblem(
            **{"arc_costs": vehicle.costs} | fields,
            demands=self.loads,
            capacity=vehicle.capacity,
            timing=vehicle.timing,
            mileage=vehicle.mileage,
            cargo=vehicle.cargo,
            vehicle=index,
        )
