"""Fill the buckets in order of load. Each node pulls labels along its incoming arcs."""

import numpy as np

from qvrp.pricing.kernels.dominate import covers, find_dominator
from qvrp.pricing.kernels.extend import extend, remembers
from qvrp.pricing.kernels.join import complete
from qvrp.pricing.kernels.layout import (
    FULL,
    TRUNCATED,
    WORK,
    Candidates,
    Graph,
    Indices,
    Labels,
    Limits,
)
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.compiled import inlined, kernel


@kernel
def fill_bucket(
    graph: Graph,
    labels: Labels,
    opposite: Labels,
    limits: Limits,
    candidates: Candidates,
    bucket: int,
    nodes: Ints,
) -> None:
    """Give ``nodes`` their labels of one bucket.

    A customer at least as heavy as a bucket is wide reads lower buckets only, so such customers
    can be split between threads. Lighter ones also read this bucket: they come last, together,
    and take turns until none of them gains a label.
    """
    turn, idle = 0, 0
    while idle < len(nodes) and not (limits.stop[0] or candidates.counters[FULL]):
        node = nodes[turn % len(nodes)]
        since = turn + 1 - len(nodes)
        turn += 1
        count = _pull(graph, labels, opposite, limits, candidates, bucket, node, since)
        light = graph.loads[node] < graph.width
        gained = _store(graph, labels, limits, candidates, node, count, turn if light else 0)
        idle = 1 if gained and light else idle + 1
        if labels.blocks[node]:
            labels.blocks_up_to[node, bucket] = labels.blocks[node]
            labels.least[node, bucket] = labels.block_least[node, labels.blocks[node] - 1]


@inlined
def _pull(
    graph: Graph,
    labels: Labels,
    opposite: Labels,
    limits: Limits,
    candidates: Candidates,
    bucket: int,
    node: int,
    since: int,
) -> int:
    """Gather the extensions into a bucket that no stored label dominates.

    From its second turn on, a node reads only this bucket's blocks made after the turn ``since``.
    """
    demand = graph.loads[node]
    lightest = max(bucket * graph.width - demand, 0)
    heaviest = min((bucket + 1) * graph.width - 1, graph.capacity) - demand
    heaviest = min(heaviest, limits.extend_up_to)
    if heaviest < lightest:
        return 0
    low, high = bucket if since > 0 else lightest // graph.width, heaviest // graph.width
    completion = limits.completions[node, (graph.capacity - lightest) // graph.width]
    count, work, last = 0, 0, -1
    for index in range(graph.in_degree[node]):
        tail = graph.tails[node, index]
        arc = graph.costs[tail, node]
        first = labels.blocks_up_to[tail, low - 1] if low else 0
        end = labels.blocks[tail] if high == bucket else labels.blocks_up_to[tail, high]
        for block in range(first, end):
            if since > 0 and labels.block_turn[tail, block] <= since:
                continue
            for slot in range(labels.block_start[tail, block], labels.block_start[tail, block + 1]):
                cost, load = labels.cost[tail, slot] + arc, labels.load[tail, slot]
                if cost + completion >= limits.threshold or limits.stop[0]:
                    break
                state = labels.state[tail, slot]
                if load < lightest or load > heaviest or remembers(state, node):
                    continue
                below, extended = limits.threshold - cost, candidates.state[count]
                cost += extend(graph, state, node, extended)
                work += 4
                # Neighbouring candidates tend to fall to the same label.
                if last >= 0 and labels.load[node, last] <= load + demand:
                    advantage = cost - labels.cost[node, last]
                    if advantage >= 0 and covers(
                        graph, labels.state[node, last], extended, advantage
                    ):
                        continue
                if load >= limits.guided_from:
                    room = graph.capacity - load
                    if complete(graph, opposite, node, room, state, below, True)[0] < 0:
                        continue
                found, looked = find_dominator(graph, labels, node, cost, load + demand, extended)
                work += looked
                if found >= 0:
                    last = found
                    continue
                candidates.cost[count], candidates.load[count] = cost, load + demand
                candidates.parent[count] = slot * len(graph.loads) + tail
                count += 1
                if count == len(candidates.cost):
                    candidates.counters[FULL] = 1
                    return 0
    candidates.counters[WORK] += work
    return count


@inlined
def _store(
    graph: Graph,
    labels: Labels,
    limits: Limits,
    candidates: Candidates,
    node: int,
    count: int,
    turn: int,
) -> bool:
    """Make a block of the candidates that do not dominate each other."""
    block = labels.blocks[node]
    start = end = np.int64(labels.block_start[node, block])
    _sort(candidates.cost, candidates.order, count)
    for rank in range(count):
        index = candidates.order[rank]
        cost, load, state = candidates.cost[index], candidates.load[index], candidates.state[index]
        if end - start == limits.block_size or limits.stop[0]:
            candidates.counters[TRUNCATED] = 1
            break
        slot = start
        while slot < end and not (
            labels.load[node, slot] <= load
            and covers(graph, labels.state[node, slot], state, cost - labels.cost[node, slot])
        ):
            slot += 1
        candidates.counters[WORK] += slot - start
        if slot < end:
            continue
        if end == labels.cost.shape[1]:
            candidates.counters[FULL] = 1
            return False
        labels.cost[node, end], labels.load[node, end] = cost, load
        labels.parent[node, end] = candidates.parent[index]
        for word in range(len(state)):
            labels.state[node, end, word] = state[word]
        end += 1
    if end == start:
        return False
    before = labels.block_least[node, block - 1] if block else np.inf
    labels.block_least[node, block] = min(before, labels.cost[node, start])
    labels.block_turn[node, block] = turn
    labels.block_start[node, block + 1] = end
    labels.blocks[node] = block + 1
    return True


@inlined
def _sort(keys: Floats, order: Indices, count: int) -> None:
    """Shell sort, since numpy's sorts allocate."""
    for index in range(count):
        order[index] = index
    gap = count
    while gap > 1:
        gap = max(gap * 2 // 5, 1) | 1
        for index in range(gap, count):
            moving, place = order[index], index
            while place >= gap and keys[order[place - gap]] > keys[moving]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving
