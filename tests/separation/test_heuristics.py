"""Classical separation against exhaustive search."""

import numpy as np
import pytest

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import count_pairs, to_table
from qvrp.runtime.stop import Stop
from qvrp.separation.greedy import Support
from qvrp.separation.heuristics import HeuristicSeparator
from qvrp.separation.min_cuts import tightest_sets
from qvrp.separation.shrinking import components
from qvrp.separation.subset_rows import separate_subset_rows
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


def test_components_are_not_joined_through_the_depot():
    problem = SeparationProblem(routes=((1, 3), (2,)), values=[1, 1], demands=[0] * 4, capacity=1)
    found = {tuple(np.flatnonzero(flags)) for flags in components(problem.edge_flows > 0)}
    assert found == {(1, 3), (2,)}


@pytest.mark.parametrize("size", [3, 5])
def test_an_odd_cycle_of_half_routes_is_cut_off_with_the_least_memory(size):
    """Route i serves the customers i and i + 1 of a ring, and on its way one of its own."""
    routes = [(i + 1, size + i + 1, (i + 1) % size + 1) for i in range(size)]
    routes += [(size + i + 1,) for i in range(size)] + [(2 * size + 1,)] * 2
    table, values, nodes = to_table(routes), np.full(len(routes), 0.5), 2 * size + 2
    cuts = separate_subset_rows(table, values, nodes, 20, full_memory=False)
    ring = [tuple(np.flatnonzero(members)) for members in cuts.sets].index((*range(1, size + 1),))
    assert cuts.sides[ring] == size // 2
    assert (values @ count_pairs(table, cuts.sets, cuts.memories) > cuts.sides).all()
    assert not cuts.memories[ring, -1]
