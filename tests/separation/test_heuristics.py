"""Classical separation against exhaustive search."""

import pytest

from qvrp.runtime.stop import Stop
from qvrp.separation.greedy import Support
from qvrp.separation.heuristics import HeuristicSeparator
from qvrp.separation.min_cuts import tightest_sets
from tests.supports import all_sets, plain_left_side, plain_violation, random_support


@pytest.mark.parametrize("form", ["edge", "route"])
def test_cuts_are_violated_and_hardly_any_support_is_missed(form):
    separable = missed = 0
    for seed in range(150):
        problem = random_support(seed, form=form)
        found = HeuristicSeparator(Stop(), min_cuts=True).separate(problem)
        assert all(plain_violation(problem, flags) > 0 for flags in found)
        if max(plain_violation(problem, flags) for flags in all_sets(problem)) > 0.01:
            separable += 1
            missed += not len(found)
    assert separable > 20
    assert missed <= separable / 20


def test_minimum_cuts_are_minimal():
    for seed in range(15):
        problem = random_support(seed, form="edge")
        flows, sets = problem.edge_flows, all_sets(problem)

        def slack(flags, problem=problem):
            pull = 0.9 * problem.demands[flags].sum() / problem.capacity
            return plain_left_side(problem, flags, "edge") - pull

        support = Support(flows, flows.sum(axis=1), problem.demands, problem.capacity)
        for customer, flags in enumerate(tightest_sets(support, Stop()), 1):
            assert flags[customer]
            assert slack(flags) == pytest.approx(min(map(slack, sets[sets[:, customer]])), abs=1e-4)
