"""ng-neighbourhoods: which customers a path goes on remembering as it passes each node.

A route may return to a customer only after forgetting it, so larger neighbourhoods mean fewer
cycles, a better bound and slower labeling (Baldacci, Mingozzi and Roberti).
"""

from collections.abc import Iterable, Iterator

import numpy as np

from qvrp.native.compiled import kernel
from qvrp.problem import Route
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable


def nearest(distances: Floats, size: int) -> Bools:
    """Each customer's neighbourhood is itself and its nearest customers, ``size`` in all."""
    apart = distances + distances.T
    apart[:, 0] = np.inf
    np.fill_diagonal(apart, -np.inf)
    neighbours = np.zeros(apart.shape, np.bool_)
    np.put_along_axis(neighbours, np.argsort(apart, axis=1, kind="stable")[:, :size], True, axis=1)
    return neighbours


def is_elementary(route: Route) -> bool:
    return len(set(route)) == len(route)


def forbid_cycles(neighbours: Bools, routes: Iterable[Route], largest: int) -> Bools:
    """Neighbourhoods grown to rule out the routes' cycles, as far as none passes ``largest``."""
    grown = neighbours.copy()
    cycles = [cycle for route in routes for cycle in _cycles(route)]
    for customer, *between in sorted(cycles, key=len):
        if (grown[between, customer] | (grown[between].sum(axis=1) < largest)).all():
            grown[between, customer] = True
    return grown


def respects(neighbours: Bools, table: RouteTable) -> Bools:
    """Which routes return to no customer that they still remember."""
    sound = np.ones(len(table), np.bool_)
    _mark_cycles(neighbours, table, np.zeros(len(neighbours), np.int64), sound)
    return sound


@kernel
def _mark_cycles(neighbours: Bools, table: RouteTable, places: Ints, sound: Bools) -> None:
    for row in range(len(table)):
        for place in range(1, table.shape[1]):
            customer = table[row, place]
            if not customer:
                break
            last, places[customer] = places[customer], place
            if last < place and table[row, last] == customer:
                while last + 1 < place and neighbours[table[row, last + 1], customer]:
                    last += 1
                sound[row] &= last + 1 < place


def _cycles(route: Route) -> Iterator[Route]:
    last_seen: dict[int, int] = {}
    for position, customer in enumerate(route):
        if customer in last_seen:
            yield route[last_seen[customer] : position]
        last_seen[customer] = position
