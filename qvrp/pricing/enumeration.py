"""Route enumeration: once the gap is small, list every route that could close it.

Of the routes through one set of customers only the shortest is listed, although a branching
decision might rule it out and allow a longer one. That is safe because ties are broken by one more
arc weight, the same in the whole tree: the optimum that is least in both weights consists of
listed routes in whichever node holds it.
"""

import numpy as np

from qvrp.pricing import Priced
from qvrp.pricing.arc_fixing import Fixing
from qvrp.pricing.graph import Space, build_graphs
from qvrp.pricing.kernels.extend import price_table
from qvrp.pricing.kernels.layout import Graph, Indices
from qvrp.pricing.kernels.paths import NO_CAUTION, Caution, Exits, Paths, lengthen
from qvrp.pricing.labeler import Labeler
from qvrp.pricing.memory import arc_costs, build_memory
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats, RouteTable, to_routes
from qvrp.runtime.cores import side_by_side
from qvrp.runtime.stop import TooHard

_PATH_BYTES = 56  # beside its state and its uses
_COPIES = 4  # of the paths: two lengths, each in parts and then as a whole
_PATH_WORK = 250
_USUAL_GROWTH, _SPARE_PATHS = 4, 1024  # room for the next length, at the first attempt
_THREAD_PATHS = 500  # fewer are not worth waking a thread


def enumerate_routes(
    labeler: Labeler,
    problem: PricingProblem,
    space: Space,
    costs: Floats,
    fixing: Fixing,
    gap: float,
    most_paths: int,
    caution: Caution = NO_CAUTION,
) -> RouteTable:
    """The elementary routes of reduced cost under ``gap``. Raises TooHard past ``most_paths``.

    ``costs`` are the true costs of the arcs.
    """
    exact = space._replace(
        neighbours=np.ones_like(problem.allowed), lowest=fixing.lowest, strict=True
    )
    graph = build_graphs(problem, exact).forward
    path_bytes = _PATH_BYTES + 8 * (len(graph.memory.sticky) + len(graph.others.start))
    most_paths = min(most_paths, labeler.spare // (_COPIES * path_bytes))
    limits = labeler.limits(graph, gap)
    shares = _exits(graph, costs, labeler.threads)

    def lengthen_part(part: int) -> Paths:
        for size in (min(_USUAL_GROWTH * len(level.cost) + _SPARE_PATHS, most_paths), most_paths):
            longer = _paths(size, graph)
            table = np.full(2 << size.bit_length(), -1, np.int32)
            count = lengthen(
                graph, shares[part], fixing.backward, limits, caution, level, longer, table
            )
            if count >= 0:
                return Paths._make(column[:count] for column in longer)
        raise TooHard

    level = Paths._make(map(np.zeros_like, _paths(1, graph)))
    level.uses[0], level.parent[0] = graph.others.start, -1
    steps: list[tuple[Indices, Indices]] = []
    while len(level.cost):
        threads = labeler.threads if len(level.cost) > _THREAD_PATHS else 1
        parts = side_by_side(lengthen_part, len(shares), threads)
        labeler.stop.check()
        shorter = len(level.cost)
        level = Paths._make(map(np.concatenate, zip(*parts, strict=True)))
        steps.append((level.node, level.parent))
        labeler.work += _PATH_WORK * len(level.cost)
        most_paths -= len(level.cost)
        # Give up early: levels stop growing only slowly, and then take as long to shrink.
        if most_paths < len(level.cost) * min(len(level.cost) / shorter, _USUAL_GROWTH) ** 2:
            raise TooHard
    return _trace(steps)


def _exits(graph: Graph, costs: Floats, parts: int) -> list[Exits]:
    tails, nodes = graph.arcs.tail, np.arange(len(costs) + 1)
    heads = np.repeat(nodes[:-1], np.diff(graph.arcs.first)).astype(np.int32)
    lengths = np.column_stack([costs[tails, heads], _tiebreaks(tails, heads)])
    by_tail = np.argsort(tails, kind="stable").astype(np.int32)
    shares = [by_tail[heads[by_tail] % parts == part] for part in range(parts)]
    return [
        Exits(
            np.searchsorted(tails[arcs], nodes).astype(np.int32), arcs, heads[arcs], lengths[arcs]
        )
        for arcs in shares
    ]


def _tiebreaks(tails: Indices, heads: Indices) -> Floats:
    """A hash of each edge. The pools in users' checkpoints rest on it, so it must never change."""
    keys = np.minimum(tails, heads).astype(np.uint64) << np.uint64(16) | np.maximum(
        tails, heads
    ).astype(np.uint64)
    for _ in range(3):
        keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (keys >> np.uint64(28)).astype(float)


def _paths(size: int, graph: Graph) -> Paths:
    return Paths(
        cost=np.empty(size),
        length=np.empty((size, 2)),
        level=np.empty(size),
        uses=np.empty((size, len(graph.others.start))),
        state=np.empty((size, len(graph.memory.sticky)), np.uint64),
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


def reduced_costs(problem: PricingProblem, table: RouteTable) -> Floats:
    """As the problem's own, but quick, and for routes that are known to keep to every resource."""
    memory, costs = build_memory(problem, np.zeros_like(problem.allowed)), np.empty(len(table))
    price_table(memory, arc_costs(problem), table, np.empty_like(memory.sticky), costs)
    return costs + problem.waiting_costs(table)


class PoolPricer:
    """Exact pricing by inspection of the enumerated routes."""

    def __init__(self, pool: RouteTable, wanted: int) -> None:
        self.pool = pool
        self.wanted = wanted

    def price(self, problem: PricingProblem) -> Priced:
        costs = reduced_costs(problem, self.pool)
        improving = np.flatnonzero(costs < -problem.tolerance)
        best = improving[np.argsort(costs[improving], kind="stable")[: self.wanted]]
        return Priced(to_routes(self.pool[best]), float(costs.min(initial=0.0)))
