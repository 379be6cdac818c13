"""Route enumeration: once the gap is small, list every route that could close it.

Of the routes through one set of customers only the shortest is listed, although a branching
decision might rule it out and allow a longer one. That is safe because ties are broken by one more
arc weight, the same in the whole tree: the optimum that is least in both weights consists of
listed routes in whichever node holds it.
"""

import numpy as np

from qvrp.pricing import Priced
from qvrp.pricing.arc_fixing import Fixing
from qvrp.pricing.graph import build_graph
from qvrp.pricing.kernels.extend import price_table
from qvrp.pricing.kernels.layout import Indices
from qvrp.pricing.kernels.paths import Paths, lengthen
from qvrp.pricing.labeler import Labeler
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats, RouteTable, to_routes
from qvrp.runtime.cores import on_both_cores
from qvrp.runtime.stop import TooHard


def enumerate_routes(
    labeler: Labeler,
    problem: PricingProblem,
    distances: Floats,
    fixing: Fixing,
    gap: float,
    most_paths: int,
) -> RouteTable:
    """The elementary routes of reduced cost under ``gap``. Raises TooHard past ``most_paths``."""
    graph = build_graph(
        problem.replace(arc_costs=np.where(fixing.useful, problem.arc_costs, np.inf)),
        np.ones_like(fixing.useful),
    )
    words = len(graph.sticky)
    most_paths = min(most_paths, labeler.bytes // (8 * (56 + 8 * words)))
    limits = labeler.limits(graph, gap)
    tiebreaks = np.random.default_rng(0).integers(2**36, size=distances.shape)
    lengths = np.stack([distances, tiebreaks + tiebreaks.T], axis=2)

    def lengthen_half(parity: int) -> Paths:
        for size in (min(4 * len(level.cost) + 1024, most_paths), most_paths):
            longer = _paths(size, words)
            table = np.full(2 << size.bit_length(), -1, np.int32)
            count = lengthen(graph, lengths, fixing.backward, limits, level, parity, longer, table)
            if count >= 0:
                return Paths._make(column[:count] for column in longer)
        raise TooHard

    level = Paths._make(map(np.zeros_like, _paths(1, words)))
    steps: list[tuple[Indices, Indices]] = []
    while len(level.cost):
        halves = on_both_cores(lengthen_half, len(level.cost) > 500)
        labeler.stop.check()
        shorter, columns = len(level.cost), range(len(Paths._fields))
        level = Paths._make(np.concatenate([half[k] for half in halves]) for k in columns)
        steps.append((level.node, level.parent))
        labeler.work += 100 * len(level.cost)
        most_paths -= len(level.cost)
        # Give up early: levels stop growing only slowly, and then take as long to shrink.
        if most_paths < len(level.cost) * min(len(level.cost) / shorter, 4) ** 2:
            raise TooHard
    return _trace(steps)


def _paths(size: int, words: int) -> Paths:
    return Paths(
        cost=np.empty(size),
        length=np.empty((size, 2)),
        load=np.empty(size, np.int64),
        state=np.empty((size, words), np.uint64),
        node=np.empty(size, np.int32),
        parent=np.empty(size, np.int32),
    )


def _trace(steps: list[tuple[Indices, Indices]]) -> RouteTable:
    """Follow the parents back from every path that has reached the depot."""
    homes = [np.flatnonzero(node == 0) for node, _ in steps]
    table = np.zeros((sum(map(len, homes)), len(steps) + 2), np.int16)
    paths: np.ndarray = np.zeros(0, np.int64)
    for position in reversed(range(len(steps))):
        node, parent = steps[position]
        paths = np.concatenate([paths, homes[position]])
        table[: len(paths), position + 1] = node[paths]
        paths = parent[paths]
    return table


class PoolPricer:
    """Exact pricing by inspection of the enumerated routes."""

    def __init__(self, pool: RouteTable, wanted: int) -> None:
        self.pool = pool
        self.wanted = wanted

    def reduced_costs(self, problem: PricingProblem) -> Floats:
        graph = build_graph(problem, np.zeros_like(problem.allowed))
        costs = np.empty(len(self.pool))
        price_table(graph, self.pool, np.empty_like(graph.sticky), costs)
        return costs

    def cheapest(self, problem: PricingProblem) -> RouteTable:
        return self.pool[np.argsort(self.reduced_costs(problem), kind="stable")[: self.wanted]]

    def price(self, problem: PricingProblem) -> Priced:
        costs = self.reduced_costs(problem)
        improving = np.flatnonzero(costs < -problem.tolerance)
        best = improving[np.argsort(costs[improving], kind="stable")[: self.wanted]]
        return Priced(to_routes(self.pool[best]), float(costs.min(initial=0.0)))
