"""Rank-1 cuts are valid, and violated under the least memory as under the full one."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from qvrp.problem.arrays import to_table
from qvrp.separation.rank_1 import least_memory, separate_rank_1

NODES = 16


def fractional_solution(seed):
    """The mean of three random partitions."""
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(np.arange(1, NODES)) for _ in range(3)]
    routes = [tuple(part.tolist()) for order in orders for part in np.array_split(order, 3)]
    return routes[:7] + [route[::-1] for route in routes[1:3]], rng.uniform(0.25, 0.4, 9)


def wholes_of(route, steps, whole, known):
    found = count = 0
    for tail, head in pairwise((0, *route)):
        wholes, count = divmod(count * known[tail % len(known), head] + steps[head], whole)
        found += wholes
    return found


@pytest.mark.parametrize("memory_rows", [1, NODES], ids=["nodes", "edges"])
def test_every_cut_is_violated_with_its_memory(memory_rows):
    met = Counter()
    for seed in range(10):
        routes, values = fractional_solution(seed)
        cuts = separate_rank_1(to_table(routes), values, NODES, 40, finer=True)
        for steps, whole, side in zip(*cuts, cuts.sides, strict=True):
            assert side == steps.sum() // whole
            known = np.zeros((memory_rows, NODES), bool)
            least_memory(to_table(routes), steps, whole, known)
            counts = [wholes_of(route, steps, whole, known) for route in routes]
            assert counts == [steps[list(route)].sum() // whole for route in routes]
            assert values @ counts > side
            met[whole] += 1
    assert met[2] and met[3]


@pytest.mark.parametrize("size", [3, 5])
def test_an_odd_cycle_of_half_routes_is_cut_off(size):
    """Route i serves the customers i and i + 1 of a ring, and on its way one of its own."""
    routes = [(i + 1, size + i + 1, (i + 1) % size + 1) for i in range(size)]
    routes += [(size + i + 1,) for i in range(size)] + [(2 * size + 1,)] * 2
    cuts = separate_rank_1(to_table(routes), np.full(len(routes), 0.5), 2 * size + 2, 20, False)
    ring = [tuple(np.flatnonzero(steps)) for steps in cuts.steps].index((*range(1, size + 1),))
    assert cuts.sides[ring] == size // 2
