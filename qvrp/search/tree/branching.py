"""What to branch on: how often vehicles enter a set of customers.

A pair of customers is entered once if the edge between them is used and twice if not, and the set
of all customers once for each route. So edges and the route count are sets like any other. Once
all edges are whole, the flow is a set of paths from the depot, and with asymmetric costs each is
driven in its cheaper direction.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qvrp.master.restricted import Master
from qvrp.master.rows import Kind, Rows
from qvrp.problem import Route
from qvrp.problem.arrays import Bools, Floats, count_entries
from qvrp.runtime.tolerances import INTEGRALITY
from qvrp.search.node.flows import edge_flows


class Candidates(NamedTuple):
    sets: Bools
    entries: Floats  # in the master's solution; fractional


def candidates(master: Master) -> Candidates:
    """Fractional edges, the route count, and the sets of capacity cuts and of clusters."""
    flows = edge_flows(master)
    nodes = len(flows)
    edges = np.argwhere(np.triu(flows[1:, 1:] > 0)) + 1
    pairs = np.zeros((len(edges), nodes), np.bool_)
    np.put_along_axis(pairs, edges, True, axis=1)
    everyone = np.arange(nodes)[None] > 0
    sets = np.vstack([pairs, everyone, _clusters(master.instance.distances)])
    table, values = master.support()
    entries = values @ count_entries(table, sets)
    fractional = np.abs(entries - np.rint(entries)) > INTEGRALITY / 2
    return Candidates(sets[fractional], entries[fractional])


def _clusters(distances: Floats) -> Bools:
    """The groups of average linkage. Flow can dodge an edge within one, but not the group."""
    nodes = len(distances)
    apart = distances + distances.T
    apart[0] = apart[:, 0] = np.inf
    np.fill_diagonal(apart, np.inf)
    groups, formed = np.eye(nodes, dtype=np.bool_), [np.zeros(nodes, np.bool_)]
    for _ in range(nodes - 3):
        one, other = divmod(int(apart.argmin()), nodes)
        sizes = groups[one].sum(), groups[other].sum()
        apart[one] = apart[:, one] = (sizes[0] * apart[one] + sizes[1] * apart[other]) / sum(sizes)
        apart[other] = apart[:, other] = np.inf
        groups[one] |= groups[other]
        if sum(sizes) > 2:
            formed.append(groups[one].copy())
    return np.array(formed)


def decisions(members: Bools, entries: float) -> tuple[Rows, Rows]:
    fewer = int(entries)
    return (
        Rows.entries(members[None], fewer, at_least=False, is_cut=False),
        Rows.entries(members[None], fewer + 1, at_least=True, is_cut=False),
    )


def decisions_around(routes: list[Route], rows: Rows) -> tuple[Rows, ...]:
    """Split a node whose solution is whole, but overloaded or not proved the best by the duals.

    Fix its edges one by one. With all of them fixed, any other solution joins two of its routes.
    """
    nodes = rows.sets.shape[1]
    used = (rows.kinds == Kind.INSIDE) & rows.at_least & (rows.sets.sum(axis=1) == 2)
    fixed = {tuple(np.flatnonzero(pair)) for pair in rows.sets[used & (rows.sides == 1)]}
    for route in routes:
        for edge in pairwise(route):
            if tuple(sorted(edge)) not in fixed:
                return decisions(np.isin(np.arange(nodes), edge), 1.5)
    return decisions(np.arange(nodes) > 0, len(routes) - 0.5)[: len(routes) > 1]
