"""The local searches find solutions by themselves, on every kind of instance."""

from contextlib import closing
from itertools import islice

import pytest

from qvrp.problem.arrays import renumbered
from qvrp.problem.network import Network
from qvrp.problem.solution import faults, true_cost
from qvrp.search.primal.annealing.population import Population
from qvrp.search.primal.annealing.terrain import suits
from qvrp.search.primal.pyvrp_process import PyVrp
from tests.rich import rich_instance, rich_optimum


def solvable(features, seeds):
    for seed in seeds:
        instance = rich_instance(seed, 6, features).replace(vehicles=None, min_vehicles=0)
        if (optimum := rich_optimum(instance)) is not None:
            yield instance, optimum


def solutions(instance, stretches, advice=tuple):
    """Each with the cost that the search claims."""
    network = Network.of(instance)
    assert suits(network)
    for _, found in islice(Population(network, 0, advice).search(), stretches):
        if found:
            routes, vehicles = zip(*found.tours, strict=True)
            yield renumbered(routes, network.offset), vehicles, found.cost


@pytest.mark.parametrize(
    "features",
    [
        ["windows", "service", "times"],
        ["distance", "duration", "open"],
        ["gaps"],
        ["fleet", "depots"],
        ["fleet", "windows", "service", "distance", "gaps", "open"],
    ],
)
def test_ruin_and_recreate_reports_only_solutions_and_mostly_the_best(features):
    hits = []
    for instance, optimum in solvable(features, range(12)):
        cost = None
        for routes, vehicles, cost in solutions(instance, 12):
            assert not faults(instance, routes, vehicles)
            assert cost == pytest.approx(true_cost(instance, routes, vehicles))
        hits.append(cost == pytest.approx(optimum))
    assert sum(hits) >= 0.8 * len(hits) > 0


@pytest.mark.parametrize(
    "features",
    [["fleet", "depots", "open", "distance"], ["windows", "service", "duration", "open"]],
)
def test_pyvrp_is_told_every_limit(features):
    for instance, optimum in solvable(features, range(3)):
        with closing(PyVrp()) as pyvrp:
            found = [report[1:] for report in islice(pyvrp.search(instance, 0), 30) if report[1]]
        assert not any(faults(instance, *solution) for solution in found)
        assert optimum <= true_cost(instance, *found[-1]) + 1e-9 <= 1.2 * optimum + 1e-6
