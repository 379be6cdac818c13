"""Array types, and routes as arrays."""

from collections.abc import Iterable, Sequence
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


def renumbered(routes: Iterable[Sequence[int]], shift: int) -> list[Route]:
    return [tuple(stop + shift for stop in route) for route in routes]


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


def count_wholes(
    table: RouteTable, steps: Ints, wholes: Ints, memories: Bools, edges: Ints
) -> NDArray[np.int16]:
    """How many wholes the visits of a route (row) add up to in each rank-1 cut (column).

    What is left over is forgotten on an arc that neither ends in the cut's memory nor is among its
    ``edges``: rows of a cut and two nodes.
    """
    nodes, added = steps.shape[1], np.ascontiguousarray(steps.T, np.int8)
    remembered, along = np.ascontiguousarray(memories.T), None
    if len(edges):
        along = np.zeros((nodes, nodes, len(steps)), np.bool_)
        along[edges[:, 1], edges[:, 2], edges[:, 0]] = along[
            edges[:, 2], edges[:, 1], edges[:, 0]
        ] = True
    counts = np.zeros((len(table), len(steps)), np.int16)
    rest, wholes = np.zeros(counts.shape, np.int8), wholes.astype(np.int8)
    for tails, heads in zip(table.T[:-2], table.T[1:-1], strict=True):
        rest *= remembered[heads] if along is None else remembered[heads] | along[tails, heads]
        rest += added[heads]
        due = rest >= wholes
        counts += due
        rest -= due * wholes
    return counts
