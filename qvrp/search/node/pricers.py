"""The classical pricers of a node. Each serves every vehicle type."""

import numpy as np

from qvrp.pricing import Priced, Pricer
from qvrp.pricing.enumeration import PoolPricer
from qvrp.pricing.labeling import NgPricer
from qvrp.problem import PricingProblem
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning


def heuristic_pricers(relaxation: Relaxation, tuning: Tuning, routes: int = 0) -> list[Pricer]:
    """From the cheapest up."""
    wanted = max(routes, _wanted(relaxation, tuning))
    return [_Heuristic(relaxation, wanted, *effort) for effort in tuning.heuristic_pricing]


def exact_pricer(relaxation: Relaxation, tuning: Tuning, routes: int = 0) -> Pricer:
    return _Exact(relaxation, max(routes, _wanted(relaxation, tuning)))


def _wanted(relaxation: Relaxation, tuning: Tuning) -> int:
    return max(1, int(tuning.routes_per_call / len(relaxation.network.vehicles) ** 0.7))


class _Heuristic:
    def __init__(
        self, relaxation: Relaxation, wanted: int, labels: int, degree: int, margin: float
    ) -> None:
        self._relaxation = relaxation
        self._effort = wanted, labels, degree, margin * relaxation.typical_step

    def price(self, problem: PricingProblem) -> Priced:
        space = self._relaxation.space(problem.vehicle)
        return NgPricer(self._relaxation.labeler, space, *self._effort).price(problem)


class _Exact:
    """It notes its work on the node, where other devices look for it, and evens out the halves."""

    def __init__(self, relaxation: Relaxation, wanted: int) -> None:
        self._relaxation, self._wanted = relaxation, wanted
        self._works: dict[int, int] = {}

    def price(self, problem: PricingProblem) -> Priced:
        node, labeler, vehicle = self._relaxation.node, self._relaxation.labeler, problem.vehicle
        if node.pool is not None:
            return PoolPricer(node.pool.routes_of(vehicle), self._wanted).price(problem)
        before = labeler.work
        pricer = NgPricer(labeler, self._relaxation.space(vehicle), self._wanted)
        priced = pricer.price(problem)
        self._works[vehicle] = labeler.work - before + 1
        node.pricing_work = sum(self._works.values())
        node.middles = node.middles.copy()
        node.middles[vehicle] = np.clip(
            node.middles[vehicle] - 0.12 * (pricer.lean - 0.5), 0.1, 0.9
        )
        return priced
