"""The selectors against exhaustive search."""

import pytest

import qvrp_backends
from qvrp.problem.options import Options
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally
from qvrp.selection.cpsat import CpSatSelector
from qvrp.selection.sampled import SampledSelector
from tests.selections import selection_problem, solutions


@pytest.mark.parametrize("scale", [1.0, 1e-7, 1e14])
def test_cp_sat_finds_the_cheapest_solution_or_shows_that_there_is_none(scale):
    for seed in range(25):
        problem, selector = selection_problem(seed, scale=scale), CpSatSelector(Stop())
        costs, found = solutions(problem), selector.select(problem)
        assert selector.finished
        assert costs[found] == pytest.approx(min(costs.values())) if costs else found is None


def test_one_huge_cost_does_not_blur_the_others():
    for seed in range(0, 30, 3):
        problem = selection_problem(seed)
        problem = problem.replace(costs=[*problem.costs[:-1], 1e15])
        if costs := solutions(problem):
            assert costs[CpSatSelector(Stop()).select(problem)] == min(costs.values())


def test_a_sampler_finds_solutions_whether_or_not_one_is_known():
    backend, optimal, solvable = qvrp_backends.get("neal,variables=12"), 0, 0
    for seed in range(15):
        problem, tally = selection_problem(seed), Tally()
        costs = solutions(problem)
        found = SampledSelector(backend, Options(), tally, Stop(), thrifty=False).select(problem)
        assert tally.sampler_failure is None and 0 < tally.max_variables <= 12
        assert found in costs if costs else found is None
        solvable += bool(costs)
        optimal += bool(costs) and costs[found] == min(costs.values())
    assert optimal >= 0.8 * solvable > 5
