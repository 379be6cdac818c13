"""One cooling, from some routes to a solution near them."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from qvrp.problem import Route
from qvrp.search.primal.annealing.kernel import anneal
from qvrp.search.primal.annealing.layout import BEST, LOOKS, PRICE, Plan, Records, Terrain, Walk

_MOVE_WORK, _LOOK_WORK, _START_WORK = 250, 2.5, 150_000
_CACHED = 400  # customers; with so many, the cache misses enough to double that work
_STERNER = 5.0  # times the price of overload, in a repair
_STRETCH = 2500  # moves between two reports
_STEERING = 4.0  # the price of overload moves by about so many powers of e in a cooling,
_SLOWEST, _FASTEST = 0.0002, 0.003  # within these limits for a move

#: A route of the network, and its vehicle type.
Tour = tuple[Route, int]


class Found(NamedTuple):
    cost: float = np.inf
    tours: tuple[Tour, ...] = ()


class Annealer:
    """Each tour in turn keeps its customers that are still free, if those are most of its own and a
    vehicle is left. The others are absent at first."""

    def __init__(self, terrain: Terrain, tours: Iterable[Tour], price: float, seed: int) -> None:
        self._kinds, self._nodes = terrain.types.tolist(), len(terrain.loads)
        routes = terrain.routes
        plan = self._plan(terrain, tours, routes)
        self._records = Records(deepcopy(plan), plan.after.copy(), plan.kind.copy())
        self._walk = Walk(
            plan=plan,
            touched=np.zeros(routes + 1, np.uint32),
            is_touched=np.zeros(routes, np.bool_),
            keys=np.zeros(self._nodes),
            figures=np.array([price, np.inf, 0.0]),
            random=np.array([(2 * seed + 1) * 0x9E3779B97F4A7C15 % 2**64], np.uint64),
        )

    @property
    def price(self) -> float:
        return float(self._walk.figures[PRICE])

    @property
    def cost(self) -> float:
        """Of the best solution in the last cooling; infinite if it met none."""
        return float(self._walk.figures[BEST])

    def best(self) -> Found:
        after, tours = self._records.best_after.tolist(), []
        for depot, kind in enumerate(self._records.best_kind.tolist(), self._nodes):
            route, node = [], after[depot]
            while node != depot:
                route.append(node)
                node = after[node]
            tours += [(tuple(route), self._kinds[kind])] * bool(route)
        return Found(self.cost, tuple(tours))

    def cool(
        self, terrain: Terrain, moves: int, heat: float, last_heat: float, settled: bool
    ) -> Iterator[int]:
        """The work of each stretch of moves. A price that has not ``settled`` moves quickly."""
        steering = min(max(_STEERING / moves, _SLOWEST), _FASTEST) if settled else _FASTEST
        self._walk.figures[BEST] = np.inf
        return self._moves(terrain, moves, heat, last_heat, steering)

    def repair(self, terrain: Terrain, moves: int, heat: float, last_heat: float) -> Iterator[int]:
        """A cooling may freeze with some overload, which a sterner price then drives out."""
        price = self.price
        self._walk.figures[PRICE] *= _STERNER
        yield from self._moves(terrain, moves, heat, last_heat, min(_STEERING / moves, _FASTEST))
        self._walk.figures[PRICE] = price

    def _moves(
        self, terrain: Terrain, moves: int, heat: float, last_heat: float, steering: float
    ) -> Iterator[int]:
        cooling, figures = (last_heat / heat) ** (1 / moves), self._walk.figures
        while moves:
            stretch, figures[LOOKS] = min(moves, _STRETCH), 0
            anneal(terrain, self._walk, self._records, stretch, heat, cooling, steering)
            moves, heat = moves - stretch, heat * cooling**stretch
            work = _START_WORK + _MOVE_WORK * stretch + _LOOK_WORK * figures[LOOKS]
            yield int(work * (1 + self._nodes / _CACHED))

    def _plan(self, terrain: Terrain, tours: Iterable[Tour], routes: int) -> Plan:
        nodes = self._nodes
        after, kind_of = list(range(nodes + routes)), list[int]()
        free, left = set(range(1, nodes)), dict(zip(self._kinds, terrain.counts, strict=True))
        for route, vehicle in tours:
            rest = [stop for stop in dict.fromkeys(route) if stop in free]
            if 3 * len(rest) > 2 * len(route) and left.get(vehicle) and len(kind_of) < routes:
                depot = nodes + len(kind_of)
                for tail, head in zip([depot, *rest], [*rest, depot], strict=True):
                    after[tail] = head
                free.difference_update(rest)
                left[vehicle] -= 1
                kind_of.append(self._kinds.index(vehicle))
        return Plan(
            after=np.array(after, np.uint32),
            before=np.zeros(len(after), np.uint32),
            route_of=np.full(len(after), -1, np.int32),
            arc=np.zeros(len(after)),
            early=np.zeros(len(after)),
            late=np.zeros(len(after)),
            kind=np.array(kind_of + [0] * (routes - len(kind_of)), np.uint32),
            size=np.zeros(routes, np.int64),
            load=np.zeros(routes, np.int64),
            length=np.zeros(routes),
            cost=np.zeros(routes),
            used=np.zeros(len(left), np.int64),
            absent=np.array([len(free), *sorted(free)] + [0] * (nodes - len(free)), np.uint32),
        )
