"""Connected components and shrinking of the support graph."""

import numpy as np

from qvrp.problem.arrays import Bools, Floats
from qvrp.runtime.tolerances import INTEGRALITY


def components(linked: Bools) -> Bools:
    """The connected sets of customers, one a row."""
    parent = list(range(len(linked)))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    for tail, head in (np.argwhere(np.triu(linked[1:, 1:])) + 1).tolist():
        parent[root(head)] = root(tail)
    group = [root(node) for node in range(len(linked))]
    return np.asarray(np.array(sorted(set(group[1:])))[:, None] == group)


def shrink(flows: Floats) -> tuple[Bools, Floats]:
    """Merge customers joined by a whole unit of flow: the groups, depot first, and their flows.

    A violated set that splits such a group stays violated when it takes in the rest.
    """
    depot = np.arange(len(flows)) == 0
    groups = np.vstack([depot, components(flows >= 1 - INTEGRALITY)])
    group, (tails, heads) = groups.argmax(axis=0), np.nonzero(flows)
    shrunk = np.zeros((len(groups),) * 2)
    np.add.at(shrunk, (group[tails], group[heads]), flows[tails, heads])
    np.fill_diagonal(shrunk, 0.0)
    return groups, shrunk
