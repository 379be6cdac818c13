"""Turn a pricing problem into the graph that the labeling kernels search."""

import numpy as np

from qvrp.pricing.kernels.layout import Graph, Indices, Words
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats, Ints

BUCKETS = 40


def build_graph(problem: PricingProblem, neighbours: Bools, degree: int | None = None) -> Graph:
    """The forward graph, where node v lets a path go on remembering ``neighbours[v]``.

    With a ``degree``, each customer keeps only about that many of its cheapest arcs.

    A reward is paid at every visit to its set and taken back at each visit but the first, so that
    rewards and penalties alike are weights that a label risks. The heaviest get the lowest bits,
    which ends most dominance tests early.
    """
    loads, capacity = _positive_loads(problem)
    rewards = problem.rewards @ problem.reward_sets
    costs = problem.arc_costs - (rewards[:, None] + rewards) / 2
    costs[~problem.allowed | (loads[:, None] + loads > capacity)] = np.inf
    if degree is not None and degree < problem.customers - 1:
        between = costs[1:, 1:]
        dearest_out = np.partition(between, degree, axis=1)[:, degree, None]
        dearest_in = np.partition(between, degree, axis=0)[degree]
        between[(between > dearest_out) & (between > dearest_in)] = np.inf

    weights = np.concatenate([problem.rewards, problem.penalties])
    order = np.argsort(-weights, kind="stable")
    members = np.vstack([problem.reward_sets, problem.penalty_sets])[order].T
    memories = np.vstack([np.ones_like(problem.reward_sets), problem.penalty_memories])[order].T
    itself = np.diag(loads > 0)
    kept = _pack(neighbours | (problem.demands == 0))  # or paths would circle for free
    return Graph(
        costs,
        *_adjacency(costs.T),
        *_adjacency(costs),
        loads=loads,
        capacity=capacity,
        width=capacity // BUCKETS + 1,
        kept=np.hstack([kept, _pack(memories)]),
        flipped=np.hstack([_pack(itself), _pack(members)]),
        sticky=np.hstack([_pack(loads[None] > 0), _pack(order[None] < len(problem.rewards))])[0],
        weights=np.concatenate([np.zeros(64 * kept.shape[1]), weights[order]]),
        node_words=kept.shape[1],
    )


def reverse(graph: Graph) -> Graph:
    return graph._replace(
        costs=np.ascontiguousarray(graph.costs.T),
        tails=graph.heads,
        in_degree=graph.out_degree,
        heads=graph.tails,
        out_degree=graph.in_degree,
    )


def bucket_count(graph: Graph) -> int:
    return graph.capacity // graph.width + 1


def _positive_loads(problem: PricingProblem) -> tuple[Ints, int]:
    """Equivalent loads without zeros: all weightless customers together weigh less than a unit."""
    weightless = problem.demands == 0
    weightless[0] = False
    unit = int(weightless.sum()) + 1
    loads = problem.demands * unit + weightless
    return loads, min(problem.capacity * unit + unit - 1, int(loads.sum()))


def _adjacency(costs: Floats) -> tuple[Indices, Indices]:
    """Each row's finite columns, the depot first and then by cost, and their number."""
    finite = np.isfinite(costs)
    keys = costs.copy()
    keys[finite[:, 0], 0] = -np.inf
    return np.argsort(keys, axis=1).astype(np.int32), finite.sum(axis=1, dtype=np.int32)


def _pack(flags: Bools) -> Words:
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
