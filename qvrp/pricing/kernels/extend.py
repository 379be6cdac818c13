"""Extend a label along an arc."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from qvrp.pricing.kernels.layout import Graph, Words
from qvrp.problem.arrays import Floats, RouteTable
from qvrp.runtime.compiled import inlined, kernel


@inlined
def remembers(state: Words, node: int) -> bool:
    return bool(state[node >> 6] >> np.uint64(node & 63) & np.uint64(1))


@inlined
def weigh(graph: Graph, word: int, bits: np.uint64, total: float, enough: float) -> float:
    """Add the weights of the cuts in one word to ``total``, until it passes ``enough``."""
    while bits and total <= enough:
        lowest = np.int64(trailing_zeros(bits))  # type: ignore[call-arg]
        total += graph.weights[64 * word + lowest]
        bits &= bits - np.uint64(1)
    return total


@inlined
def extend(graph: Graph, state: Words, node: int, extended: Words) -> float:
    """Write the state after a visit to ``node``, and return what the visit pays to cuts."""
    paid = 0.0
    for word in range(len(state)):
        flipped = graph.flipped[node, word]
        if word >= graph.node_words:
            paid = weigh(graph, word, state[word] & flipped, paid, np.inf)
        toggled = (state[word] & graph.kept[node, word]) ^ flipped
        extended[word] = toggled | (flipped & graph.sticky[word])
    return paid


@kernel
def price_table(graph: Graph, table: RouteTable, state: Words, costs: Floats) -> None:
    """The reduced cost of each route of a table, all of them within the capacity."""
    for row in range(len(table)):
        for word in range(len(state)):
            state[word] = 0
        cost, position = graph.costs[0, table[row, 1]], 1
        while table[row, position]:
            node = int(table[row, position])
            position += 1
            cost += extend(graph, state, node, state) + graph.costs[node, table[row, position]]
        costs[row] = cost
