"""Enumerate elementary paths, one customer longer at each step."""

from typing import NamedTuple

import numpy as np

from qvrp.pricing.kernels.extend import extend, remembers
from qvrp.pricing.kernels.join import complete
from qvrp.pricing.kernels.layout import Graph, Indices, Labels, Limits, Words
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.compiled import inlined, kernel
from qvrp.runtime.tolerances import TIE

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Paths(NamedTuple):
    """Paths with equally many customers. One that ends at the depot is a route."""

    cost: Floats
    length: Floats  # [path, 0] is the true cost, and [path, 1] breaks ties in it
    load: Ints
    state: Words
    node: Indices
    parent: Indices


@kernel
def lengthen(
    graph: Graph,
    lengths: Floats,
    opposite: Labels,
    limits: Limits,
    shorter: Paths,
    parity: int,
    longer: Paths,
    table: Indices,
) -> int:
    """Extend paths to every second node, wherever a route under the threshold can follow.

    Of the paths with the same customers and end, the shortest stays; ``table`` is the hash table
    that finds them, all -1 at first. Returns their number, or -1 if ``longer`` is too small.
    """
    count = 0
    for path in range(len(shorter.cost)):
        tail, state = shorter.node[path], shorter.state[path]
        if limits.stop[0]:
            break
        if tail == 0 and shorter.load[path]:
            continue
        room = graph.capacity - shorter.load[path]
        bucket = room // graph.width
        for index in range(graph.out_degree[tail]):
            head = int(graph.heads[tail, index])
            cost = shorter.cost[path] + graph.costs[tail, head]
            below = limits.threshold - cost
            if head & 1 != parity or opposite.least[head, bucket] >= below:
                continue
            if remembers(state, head):
                continue
            if complete(graph, opposite, head, room, state, below, True)[0] < 0:
                continue
            if count == len(longer.cost):
                return -1
            longer.node[count] = head
            cost += extend(graph, state, head, longer.state[count])
            length = shorter.length[path, 0] + lengths[tail, head, 0]
            tiebreak = shorter.length[path, 1] + lengths[tail, head, 1]
            place = _place(graph, longer, count, table)
            if place == count:
                count += 1
            elif not _beats(length, tiebreak, longer.length[place, 0], longer.length[place, 1]):
                continue
            longer.cost[place], longer.parent[place] = cost, path
            longer.load[place] = shorter.load[path] + graph.loads[head]
            longer.length[place, 0], longer.length[place, 1] = length, tiebreak
            extend(graph, state, head, longer.state[place])
    return count


@inlined
def _beats(length: float, tiebreak: float, other: float, other_tiebreak: float) -> bool:
    if abs(length - other) > TIE * other:
        return length < other
    return tiebreak < other_tiebreak


@inlined
def _place(graph: Graph, paths: Paths, path: int, table: Indices) -> int:
    """The earlier path with the same customers and end; failing that, this one, now entered."""
    key = np.uint64(paths.node[path])
    for word in range(graph.node_words):
        key = (key * _MIXER ^ paths.state[path, word]) * _MIXER
        key ^= key >> np.uint64(32)
    spot = np.int64(key & np.uint64(len(table) - 1))
    while table[spot] >= 0:
        other = int(table[spot])
        same = paths.node[other] == paths.node[path]
        for word in range(graph.node_words):
            same &= paths.state[other, word] == paths.state[path, word]
        if same:
            return other
        spot = (spot + 1) & (len(table) - 1)
    table[spot] = path
    return path
