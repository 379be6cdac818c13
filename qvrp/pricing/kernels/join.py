"""Join a forward label and a backward label across an arc."""

import numpy as np

from qvrp.pricing.kernels.extend import remembers, weigh
from qvrp.pricing.kernels.layout import Graph, Labels, Limits, Words
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.runtime.compiled import inlined, kernel


@inlined
def complete(
    graph: Graph, opposite: Labels, node: int, room: int, state: Words, below: float, first: bool
) -> tuple[int, float]:
    """The cheapest (or ``first``) opposite label at ``node`` that completes a path for under
    ``below``: its slot or -1, and its cost with the cuts that both halves have half used."""
    found = -1
    for block in range(opposite.blocks_up_to[node, room // graph.width] - 1, -1, -1):
        if opposite.block_least[node, block] >= below:
            break
        start, end = opposite.block_start[node, block], opposite.block_start[node, block + 1]
        for slot in range(start, end):
            cost = opposite.cost[node, slot]
            if cost >= below:
                break
            clash = np.uint64(0)
            for word in range(graph.node_words):
                clash |= state[word] & opposite.state[node, slot, word]
            if clash or opposite.load[node, slot] > room:
                continue
            for word in range(graph.node_words, len(state)):
                shared = state[word] & opposite.state[node, slot, word]
                cost = weigh(graph, word, shared, cost, below)
            if cost < below:
                found, below = slot, cost
                if first:
                    return found, below
    return found, below


@kernel
def join(
    graph: Graph,
    forward: Labels,
    backward: Labels,
    limits: Limits,
    parity: int,
    costs: Floats,
    ends: Ints,
) -> int:
    """Complete the forward labels at every second node, and return how many routes were written.

    A label that was extended needs only the way home. Once ``costs`` is full, its dearer half is
    given up and the threshold drops, so the cheapest route is always among those written.
    """
    nodes, count, threshold = len(graph.loads), 0, limits.threshold
    for tail in range(1 + parity, nodes, 2):
        for slot in range(forward.block_start[tail, forward.blocks[tail]]):
            if limits.stop[0]:
                return count
            state, load = forward.state[tail, slot], forward.load[tail, slot]
            room = graph.capacity - load
            bucket = room // graph.width
            best, partner = threshold, -1
            for index in range(graph.out_degree[tail]):
                head = int(graph.heads[tail, index])
                if head and load <= limits.extend_up_to:
                    break  # the depot is the first head
                cost = forward.cost[tail, slot] + graph.costs[tail, head]
                if cost + backward.least[head, bucket] < best and not remembers(state, head):
                    other, rest = complete(graph, backward, head, room, state, best - cost, False)
                    if other >= 0:
                        best, partner = cost + rest, other * nodes + head
            if partner >= 0:
                costs[count], ends[count, 0], ends[count, 1] = best, slot * nodes + tail, partner
                count += 1
                if count == len(costs):
                    count, threshold = _keep_cheaper(costs, ends)
    return count


@inlined
def _keep_cheaper(costs: Floats, ends: Ints) -> tuple[int, float]:
    mean, cheapest = 0.0, 0
    for index in range(len(costs)):
        mean += costs[index] / len(costs)
        if costs[index] < costs[cheapest]:
            cheapest = index
    count = 0
    for index in range(len(costs)):
        if index == cheapest or (costs[index] < mean and count < len(costs) - 2):
            costs[count] = costs[index]
            ends[count, 0], ends[count, 1] = ends[index, 0], ends[index, 1]
            count += 1
    return count, mean


@kernel
def mark_useful_arcs(
    graph: Graph, forward: Labels, backward: Labels, limits: Limits, parity: int, useful: Bools
) -> None:
    """Flag the arcs, out of every second node, that some route under the threshold uses."""
    for tail in range(parity, len(graph.loads), 2):
        for index in range(graph.out_degree[tail]):
            head = int(graph.heads[tail, index])
            for slot in range(forward.block_start[tail, forward.blocks[tail]]):
                if limits.stop[0]:
                    return
                state, room = forward.state[tail, slot], graph.capacity - forward.load[tail, slot]
                below = limits.threshold - forward.cost[tail, slot] - graph.costs[tail, head]
                if remembers(state, head):
                    continue
                if complete(graph, backward, head, room, state, below, True)[0] >= 0:
                    useful[tail, head] = True
                    break
