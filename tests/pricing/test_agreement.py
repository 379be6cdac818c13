"""The two exact pricers agree, on problems too large for exhaustive search."""

import pytest

from qvrp.pricing.cpsat import CpSatPricer
from qvrp.pricing.labeling import LabelingPricer
from qvrp.runtime.stop import Stop
from tests.oracles import plain_reduced_cost, random_pricing_problem


@pytest.mark.parametrize("seed", range(12))
def test_labeling_and_cpsat_find_the_same_least_reduced_cost(seed):
    problem = random_pricing_problem(seed, customers=13)
    best = []
    for pricer in (LabelingPricer(Stop()), CpSatPricer(Stop())):
        priced = pricer.price(problem)
        best.append(min([0, *(plain_reduced_cost(problem, route) for route in priced.routes)]))
        assert priced.floor == pytest.approx(best[-1], abs=1e-3)
    assert best[0] == pytest.approx(best[1], abs=1e-3)

    hasty = LabelingPricer(Stop(), patience=0).price(problem)
    assert bool(hasty.routes) == (best[0] < 0)
    assert hasty.floor is None or hasty.floor <= best[0] + 1e-9
