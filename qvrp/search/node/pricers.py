"""The classical pricers of a node. Each serves every vehicle type."""

import numpy as np

from qvrp.pricing import Priced, Pricer
from qvrp.pricing.enumeration import PoolPricer
from qvrp.pricing.labeling import NgPricer
from qvrp.problem import PricingProblem
from qvrp.search.node.relaxation import Relaxation


def heuristic_pricers(relaxation: Relaxation, routes: int = 0) -> list[Pricer]:
    """From the cheapest up."""
    wanted = max(routes, _wanted(relaxation))
    efforts = relaxation.tuning.heuristic_pricing
    return [_Heuristic(relaxation, wanted, *effort) for effort in efforts]


def exact_pricer(relaxation: Relaxation, routes: int = 0) -> Pricer:
    return _Exact(relaxation, max(routes, _wanted(relaxation)))


def _wanted(relaxation: Relaxation) -> int:
    tuning, types = relaxation.tuning, max(1, relaxation.network.types_in_use)
    return max(1, int(tuning.routes_per_call / types**tuning.routes_by_types))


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

    def price(self, problem: PricingProblem) -> Priced:
        node, labeler, vehicle = self._relaxation.node, self._relaxation.labeler, problem.vehicle
        if node.pool is not None:
            return PoolPricer(node.pool.routes_of(vehicle), self._wanted).price(problem)
        before = labeler.work
        pricer = NgPricer(labeler, self._relaxation.space(vehicle), self._wanted)
        priced = pricer.price(problem)
        self._relaxation.exact_works[vehicle] = labeler.work - before + 1
        node.pricing_work = sum(self._relaxation.exact_works.values())
        tuning, node.middles = self._relaxation.tuning, node.middles.copy()
        middle = node.middles[vehicle] - tuning.middle_shift * (pricer.lean - 0.5)
        node.middles[vehicle] = np.clip(middle, tuning.least_half, 1 - tuning.least_half)
        return priced
