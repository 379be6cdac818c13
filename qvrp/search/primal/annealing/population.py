"""An endless search that anneals new solutions, and children of two good ones.

A new one starts from the master's routes if there are any, and is drawn to their arcs at first.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from qvrp.problem.arrays import arc_flows, to_routes
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.search.primal.annealing.annealer import Annealer, Found, Tour
from qvrp.search.primal.annealing.layout import Terrain
from qvrp.search.primal.annealing.terrain import terrain_of
from qvrp.search.state.proof import Guide

# Lengths are in moves a customer, and heats in what a good solution spends on a customer.
_FIRST_ROUNDS, _LONGEST_ROUND = (25, 75), 6000
_NEW, _CHILD, _GROWTH, _MOST_GROWTH = 100, 50, 1.3, 10.0
_NEW_HEAT, _GUIDED_HEAT, _CHILD_HEAT, _FREED_HEAT, _LAST_HEAT = 0.8, 0.3, 0.13, 0.05, 0.01
_FIRST_PRICE = 10_000  # of overload, times the least
_MEMBERS = 8
_APART = 0.05  # members differ in so many arcs a customer
_PATIENCE = 30  # children in a row that are not the best, after which a population is spent
_GUIDES = 6  # the latest are kept,
_GUIDED = 0.35  # and while some are unused, this share of the children give way to new solutions
_LARGE = 400  # customers, from which long coolings of one solution do better than a population

#: The work of a stretch of moves, and a solution if it is the best so far.
Stretch = tuple[int, Found | None]


class Member(NamedTuple):
    found: Found
    arcs: frozenset[tuple[int, int]]


class Population:
    """``advice`` gives the solver's news: its master's solution, and its incumbent."""

    def __init__(
        self, network: Network, seed: int, advice: Callable[[], Iterable[Guide | Columns]] = tuple
    ) -> None:
        self._network, self._advice = network, advice
        self._unit = network.typical_step if network.typical_step < np.inf else 1.0
        self._terrain = terrain_of(network, self._unit)
        self._mirrored = all(vehicle.symmetric for vehicle in network.vehicles)
        self._random = np.random.default_rng(seed)
        self._prices = [_FIRST_PRICE * self._terrain.least_price]
        self._best, self._effort = Found(), 1.0
        self._guides: deque[Guide] = deque(maxlen=_GUIDES)
        self._unused = 0  # of those, the last

    def search(self) -> Iterator[Stretch]:
        """Young populations take turns with that of all survivors, at a growing effort."""
        for length in _FIRST_ROUNDS:
            yield from self._anneal(self._best.tours, length, _NEW_HEAT / 2)
        length = _FIRST_ROUNDS[-1]
        while self._network.customers >= _LARGE:
            heat = _NEW_HEAT if length < _LONGEST_ROUND else self._about(_NEW_HEAT / 4)
            length = min(3 * length, _LONGEST_ROUND)
            self._listen([])
            yield from self._anneal(self._best.tours, length, heat)
        elders = self._joined([], self._best)
        young = elders
        while True:
            for _ in range(_MEMBERS - len(young)):
                young = self._listen(young)
                young = self._joined(young, (yield from self._new()))
            young = yield from self._evolve(young)
            for member in young:
                elders = self._joined(elders, member.found)
            if elders != young:
                elders = yield from self._evolve(self._joined(elders, self._best))
            young, self._effort = [], min(_GROWTH * self._effort, _MOST_GROWTH)

    def _evolve(self, members: list[Member]) -> Generator[Stretch, None, list[Member]]:
        failures = 0
        while members and failures < _PATIENCE:
            least, members = members[0].found.cost, self._listen(members)
            guided = self._unused and self._random.random() < _GUIDED
            found = yield from self._new() if guided or len(members) < 2 else self._child(members)
            members = self._joined(members, found)
            failures = 0 if members[0].found.cost < least * (1 - 1e-9) else failures + 1
        return members

    def _listen(self, members: list[Member]) -> list[Member]:
        for news in self._advice():
            if isinstance(news, Guide):
                self._guides.append(news)
                self._unused = min(self._unused + 1, _GUIDES)
            elif (cost := float(self._network.costs(news).sum())) < self._best.cost * (1 - 1e-9):
                self._best = Found(cost, tuple(_tours(news)))
                members = self._joined(members, self._best)
        return members

    def _new(self) -> Generator[Stretch, None, Found]:
        if not self._guides:
            return (yield from self._anneal((), _NEW * self._effort, self._about(_NEW_HEAT)))
        guide = self._guides[-1 - self._random.integers(self._unused or len(self._guides))]
        self._unused = max(self._unused - 1, 0)
        order = np.argsort(-guide.values * self._random.uniform(0.3, 1, len(guide.values)))
        tours, length = _tours(guide.columns[order]), _NEW * self._effort
        return (yield from self._anneal(tours, length, _GUIDED_HEAT, self._drawn_to(guide)))

    def _child(self, members: list[Member]) -> Generator[Stretch, None, Found]:
        """One parent's routes around some customer, and the other's elsewhere."""
        random, nearness = self._random, self._network.nearness
        one, other = (members[place].found.tours for place in random.permutation(len(members))[:2])
        centre = random.integers(1, len(nearness))
        apart = np.minimum(nearness[centre], nearness[:, centre]).tolist()
        around = sorted(one, key=lambda tour: min(apart[stop] for stop in tour[0]))
        tours = around[: 1 + random.integers(max(1, len(one) // 2))]
        tours += self._beside(tours, other)
        return (yield from self._anneal(tours, _CHILD * self._effort, self._about(_CHILD_HEAT)))

    def _about(self, heat: float) -> float:
        """Which heat suits an instance is not known, and tight fleets want more."""
        return float(heat * 2 ** self._random.uniform(-1, 1.7))

    def _beside(self, tours: list[Tour], others: tuple[Tour, ...]) -> list[Tour]:
        """What is left of the others, without the most ruined, so that the fleet keeps its room."""
        taken, fleet = {stop for route, _ in tours for stop in route}, self._network.vehicles
        rests = [(tuple(x for x in route if x not in taken), k, len(route)) for route, k in others]
        surplus, kept = sum(fleet[k].capacity for _, k in tours), []
        for rest, k, _ in sorted(rests, key=lambda entry: len(entry[0]) / entry[2]):
            if rest and 2 * surplus <= fleet[k].capacity:
                kept.append((rest, k))
            else:
                surplus -= fleet[k].capacity
        return kept[::-1]

    def _anneal(
        self, tours: Iterable[Tour], length: float, heat: float, lure: Terrain | None = None
    ) -> Generator[Stretch, None, Found]:
        price, seed = median_low(self._prices), self._random.integers(2**62)
        annealer = Annealer(self._terrain, tours, price, int(seed))
        moves, unit = int(length * max(self._network.customers, 10)), self._unit
        settled = len(self._prices) > len(_FIRST_ROUNDS)
        if lure is not None:
            for work in annealer.cool(
                lure, 2 * moves // 3, heat * unit, _FREED_HEAT * unit, settled
            ):
                yield work, None
            moves, heat = moves // 3, _FREED_HEAT
        terrain, last = self._terrain, _LAST_HEAT * unit
        for work in chain(
            annealer.cool(terrain, 3 * moves // 4, heat * unit, 2 * last, settled),
            annealer.repair(terrain, moves // 4, 3 * last, last),
        ):
            better = annealer.cost < self._best.cost * (1 - 1e-9)
            self._best = annealer.best() if better else self._best
            yield work, self._best if better else None
        self._measure_unit()
        self._prices = [*self._prices[-8:], annealer.price]
        return annealer.best()

    def _drawn_to(self, guide: Guide) -> Terrain:
        """An arc costs more the less the master uses it, most of all with this type."""
        terrain, (columns, values) = self._terrain, guide
        mine, nodes = (columns.types == index for index in terrain.types), len(terrain.loads)
        flows = np.array([arc_flows(columns.table[m], values[m], nodes) for m in mine])
        flows = flows + flows.transpose(0, 2, 1) if self._mirrored else flows
        unused = 1 - np.minimum(0.7 * flows + 0.3 * flows.sum(axis=0), 1.0)
        alone = terrain.alone + self._unit * (unused[:, 0] + unused[:, :, 0])
        return terrain._replace(costs=terrain.costs + self._unit * unused, alone=alone)

    def _measure_unit(self) -> None:
        """Between the cost of an arc among customers, and all that a customer costs."""
        kinds, costs = self._terrain.types.tolist(), self._terrain.costs
        arcs = [
            costs[(kinds.index(vehicle), *arc)]
            for route, vehicle in self._best.tours
            for arc in pairwise(route)
        ]
        if arcs and (inner := float(np.mean(arcs))) > 0:
            self._unit = inner**0.5 * (self._best.cost / self._network.customers) ** 0.5

    def _joined(self, members: list[Member], found: Found) -> list[Member]:
        """The best first. Of two that are much alike, only the better stays."""
        arcs = frozenset(
            (min(arc), max(arc)) if self._mirrored else arc
            for route, _ in found.tours
            for arc in pairwise((0, *route, 0))
        )
        alike = [m for m in members if len(arcs - m.arcs) < _APART * self._network.customers]
        if found.cost == np.inf or any(member.found.cost <= found.cost for member in alike):
            return members
        others = [member for member in members if member not in alike]
        return sorted([*others, Member(found, arcs)], key=lambda m: m.found.cost)[:_MEMBERS]


def _tours(columns: Columns) -> list[Tour]:
    return list(zip(to_routes(columns.table), columns.types.tolist(), strict=True))
