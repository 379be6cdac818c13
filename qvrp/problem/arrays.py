"""Array types, and routes as arrays."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

#: The customers of one vehicle in visiting order, without the depot.
Route = tuple[int, ...]

#: One route a row, with the depot (0) in the first column and zeros after the last customer.
RouteTable = NDArray[np.int16]


def canonical(route: Route, symmetric: bool) -> Route:
    """One form for both directions of a route, where they cost the same."""
    return min(route, route[::-1]) if symmetric else route


def to_table(routes: Sequence[Sequence[int]]) -> RouteTable:
    lengths = np.fromiter(map(len, routes), np.int64, len(routes))
    table = np.zeros((len(routes), int(lengths.max(initial=0)) + 2), np.int16)
    filled = np.arange(table.shape[1] - 1) < lengths[:, None]
    table[:, 1:][filled] = np.fromiter(chain.from_iterable(routes), np.int16)
    return table


def to_routes(table: RouteTable) -> list[Route]:
    return [tuple(row[1 : row.index(0, 1)]) for row in table.tolist()]


def arc_sums(weights: Floats, table: RouteTable) -> Floats:
    """The weight of each route's arcs. The padding counts for nothing."""
    tails, heads = table[:, :-1], table[:, 1:]
    sums: Floats = np.where((tails | heads) > 0, weights[tails, heads], 0.0).sum(axis=1)
    return sums


def arc_flows(table: RouteTable, values: Floats, nodes: int) -> Floats:
    """How much of each arc the routes use, when each is taken with its value."""
    flows = np.zeros((nodes, nodes))
    np.add.at(flows, (table[:, :-1], table[:, 1:]), values[:, None])
    flows[0, 0] = 0.0
    return flows


def count_entries(table: RouteTable, sets: Bools) -> NDArray[np.int16]:
    """How often each route (row) enters each customer set (column) from outside."""
    inside = np.ascontiguousarray(sets.T)[table]
    counts: NDArray[np.int16] = (inside[:, 1:] > inside[:, :-1]).sum(axis=1, dtype=np.int16)
    return counts


def count_touches(table: RouteTable, sets: Bools) -> NDArray[np.int16]:
    """1 where a route (row) visits any customer of a set (column)."""
    return np.asarray(np.ascontiguousarray(sets.T)[table].any(axis=1), np.int16)


def count_pairs(table: RouteTable, sets: Bools, memories: Bools) -> NDArray[np.int16]:
    """Every second visit of a route (row) to a set (column).

    An odd visit is forgotten when the route leaves the set's memory, which contains the set.
    """
    members, remembered = np.ascontiguousarray(sets.T), np.ascontiguousarray(memories.T)
    counts = np.zeros((len(table), len(sets)), np.int16)
    odd = np.zeros(counts.shape, np.bool_)
    for stops in table.T[1:-1]:
        inside = members[stops]
        counts += odd & inside
        odd = (odd & remembered[stops]) ^ inside
    return counts
