"""The labeling pricers: a heuristic, and the exact one over ng-routes or elementary routes."""

import numpy as np

from qvrp.pricing import Priced
from qvrp.pricing.graph import build_graph
from qvrp.pricing.labeler import UNLIMITED, Labeler
from qvrp.pricing.neighbourhoods import forbid_cycles, is_elementary, nearest
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools
from qvrp.runtime.stop import Stop, TooHard

ROUTES_PER_CALL = 60
PATIENCE = 1_000_000  # suits column generation
_TRUNCATED_BLOCK = 4


class NgPricer:
    """Labeling over ng-routes.

    It is exact, and gives a floor, unless ``block_size`` (labels kept in a bucket) or ``degree``
    (arcs kept at a customer) makes it leave something out.
    """

    def __init__(
        self,
        labeler: Labeler,
        neighbours: Bools,
        wanted: int = ROUTES_PER_CALL,
        block_size: int = UNLIMITED,
        degree: int | None = None,
        bounded: bool = False,
    ) -> None:
        self.labeler = labeler
        self.neighbours = neighbours
        self.block_size = block_size
        self.degree = degree
        self.bounded = bounded
        self.wanted = wanted

    def price(self, problem: PricingProblem) -> Priced:
        graph = build_graph(problem, self.neighbours, self.degree)
        limits = self.labeler.limits(graph, block_size=self.block_size)
        found = self.labeler.cheapest_routes(
            graph, problem.symmetric, limits, self.wanted, self.bounded
        )
        improving = sum(cost < -problem.tolerance for cost in found.costs)
        exact = found.exhaustive and self.degree is None
        return Priced(found.routes[:improving], min([0.0, *found.costs]) if exact else None)


class LabelingPricer:
    """Exact pricing over elementary routes.

    Neighbourhoods start small and grow until the cheapest ng-route has no cycle. Each search looks
    only for routes below the best elementary one so far.

    A call finds an improving route whenever there is one. It also finds the best, unless that takes
    more work than its ``patience``: far from the optimal duals, any improving route will do.
    """

    def __init__(
        self,
        stop: Stop,
        megabytes: int = 1024,
        wanted: int = ROUTES_PER_CALL,
        patience: int = UNLIMITED,
    ) -> None:
        self.labeler = Labeler(stop, megabytes)
        self.wanted = wanted
        self.patience = patience

    def price(self, problem: PricingProblem) -> Priced:
        labeler, prices = self.labeler, (problem.prices[:, None] + problem.prices) / 2
        labeler.allowance = UNLIMITED
        graph = build_graph(problem, np.ones_like(problem.allowed))
        limits = labeler.limits(graph, block_size=_TRUNCATED_BLOCK)
        found = labeler.cheapest_routes(graph, problem.symmetric, limits, self.wanted)
        best = dict(zip(found.routes, found.costs, strict=True))
        floor = min([0.0, *found.costs]) if found.exhaustive else None
        proved, start = found.exhaustive, labeler.work
        neighbours = nearest(problem.arc_costs + prices, 4)
        while not proved:
            threshold = min(best.values(), default=0.0)
            may_settle = threshold < -problem.tolerance and self.patience != UNLIMITED
            if may_settle:
                labeler.allowance = self.patience - (labeler.work - start)
            graph = build_graph(problem, neighbours)
            limits = labeler.limits(graph, threshold)
            try:
                found = labeler.cheapest_routes(graph, problem.symmetric, limits, self.wanted)
            except TooHard:
                if not may_settle:
                    raise
                break
            pairs = zip(found.routes, found.costs, strict=True)
            best |= {route: cost for route, cost in pairs if is_elementary(route)}
            floor = min([threshold, *found.costs])
            proved = not found.routes or is_elementary(found.routes[0])
            neighbours = forbid_cycles(neighbours, found.routes[:3], UNLIMITED)
        improving = [route for route, cost in best.items() if cost < -problem.tolerance]
        return Priced(sorted(improving, key=best.__getitem__), floor)


def elementary_heuristic(labeler: Labeler, nodes: int) -> NgPricer:
    """The classical heuristic for `bound`: a few labels a bucket, and nothing forgotten."""
    return NgPricer(labeler, np.ones((nodes, nodes), np.bool_), block_size=_TRUNCATED_BLOCK)
