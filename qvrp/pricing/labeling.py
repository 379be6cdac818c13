"""The labeling pricers: a heuristic, and the exact one over ng-routes or elementary routes."""

import numpy as np

from qvrp.pricing import Priced
from qvrp.pricing.graph import build_graph
from qvrp.pricing.labeler import UNLIMITED, Found, Labeler
from qvrp.pricing.neighbourhoods import forbid_cycles, is_elementary, nearest
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools
from qvrp.stop import Stop

ROUTES_PER_CALL = 60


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
        return _priced(problem, found, found.exhaustive and self.degree is None)


class LabelingPricer:
    """Exact pricing over elementary routes.

    Neighbourhoods start small and grow until the cheapest ng-route has no cycle. The best
    elementary route so far is the threshold of the next search.
    """

    def __init__(self, stop: Stop, megabytes: int = 1024, wanted: int = ROUTES_PER_CALL) -> None:
        self.labeler = Labeler(stop, megabytes)
        self.wanted = wanted

    def price(self, problem: PricingProblem) -> Priced:
        prices = (problem.prices[:, None] + problem.prices) / 2
        neighbours = nearest(problem.arc_costs + prices, 4)
        best: dict[tuple[int, ...], float] = {}
        while True:
            graph = build_graph(problem, neighbours)
            limits = self.labeler.limits(graph, min(best.values(), default=0.0))
            found = self.labeler.cheapest_routes(graph, problem.symmetric, limits, self.wanted)
            pairs = zip(found.routes, found.costs, strict=True)
            best |= {route: cost for route, cost in pairs if is_elementary(route)}
            if not found.routes or is_elementary(found.routes[0]):
                routes = sorted(best, key=best.__getitem__)
                return _priced(problem, Found(routes, sorted(best.values()), True), True)
            neighbours = forbid_cycles(neighbours, found.routes[:3], UNLIMITED)


def elementary_heuristic(labeler: Labeler, nodes: int) -> NgPricer:
    """The classical heuristic for `bound`: a few labels a bucket, and nothing forgotten."""
    return NgPricer(labeler, np.ones((nodes, nodes), np.bool_), block_size=4)


def _priced(problem: PricingProblem, found: Found, exact: bool) -> Priced:
    improving = sum(cost < -problem.tolerance for cost in found.costs)
    return Priced(found.routes[:improving], min([0.0, *found.costs[:1]]) if exact else None)
