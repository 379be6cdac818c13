import signal

import numpy as np
import pytest

from qvrp.pricing import cpsat
from qvrp.pricing.cpsat import CpSatPricer
from qvrp.problem import PricingProblem
from qvrp.runtime.stop import Stop
from tests.oracles import all_routes, random_pricing_problem


def assert_exact(problem):
    costs = all_routes(problem)
    best = min([0.0, *costs.values()])
    routes, floor = CpSatPricer(Stop()).price(problem)
    found = [costs[route] for route in routes]
    assert best - problem.tolerance <= floor <= best + 1e-14 * abs(best)
    assert found[:1] == pytest.approx([best] if best < -problem.tolerance else [], rel=1e-6, abs=0)
    assert all(cost < 0 for cost in found)
    assert np.all(np.diff(found) >= -problem.tolerance)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e13])
def test_agrees_with_exhaustive_search_at_any_magnitude(unit):
    for seed in range(50):
        problem = random_pricing_problem(seed)
        fields = ("arc_costs", "rewards", "penalties", "tolerance")
        assert_exact(problem.replace(**{name: getattr(problem, name) * unit for name in fields}))


def test_a_huge_distance_costs_no_precision():
    for seed in range(15):
        problem = random_pricing_problem(seed)
        assert_exact(problem.replace(arc_costs=np.minimum(problem.arc_costs, 1e15)))


@pytest.mark.parametrize("way_out", [np.inf, -5.0])
def test_no_route_at_all_is_a_proof(way_out):
    arcs = [[np.inf, way_out], [np.inf, np.inf]]
    problem = PricingProblem(arc_costs=arcs, demands=[0, 1], capacity=1)
    assert CpSatPricer(Stop()).price(problem) == ([], 0.0)


def test_a_stopped_search_has_no_floor(monkeypatch):
    stop, read = Stop(), cpsat._Circuit.read
    monkeypatch.setattr(cpsat._Circuit, "read", lambda *args: (stop.set(), read(*args))[1])
    problem = random_pricing_problem(1, customers=25).replace(capacity=30)
    assert CpSatPricer(stop).price(problem).floor is None


def test_repeats_itself_and_leaves_ctrl_c_to_python():
    problem = random_pricing_problem(4, customers=9)
    assert CpSatPricer(Stop()).price(problem) == CpSatPricer(Stop()).price(problem)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        CpSatPricer(Stop()).price(problem)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, previous)
