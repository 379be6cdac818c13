"""The local searches find solutions by themselves, on every kind of instance."""

import time
from contextlib import closing
from itertools import islice, pairwise

import numpy as np
import pytest

from qvrp import Instance, VehicleType
from qvrp.problem.arrays import renumbered
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.problem.options import Options
from qvrp.problem.solution import faults, true_cost
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.search.primal.annealing.population import Population
from qvrp.search.primal.annealing.terrain import suits
from qvrp.search.primal.pyvrp_process import PyVrp
from qvrp.search.primal.warm_start import WarmStart
from qvrp.search.state.proof import Guide, Proof
from qvrp.search.state.settings import Settings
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


def sizeable(seed, customers):
    """With windows, so that every figure of a plan is kept up to date."""
    rng = np.random.default_rng(seed)
    points, opening = rng.uniform(0, 100, (customers + 1, 2)), rng.integers(150, 900, customers)
    return Instance(
        distances=np.rint(np.linalg.norm(points[:, None] - points, axis=2)),
        demands=[0, *rng.integers(1, 30, customers)],
        time_windows=[(0, 1300), *zip(opening, opening + 200, strict=True)],
        fleet=[
            VehicleType(capacity=60, count=customers // 10),
            VehicleType(capacity=150, distance_cost=2, fixed_cost=30),
        ],
    )


def test_a_large_instance_gets_ever_better_solutions():
    instance = sizeable(0, 420)
    found = list(solutions(instance, 25))
    assert len(found) > 3
    assert all(later[2] < earlier[2] for earlier, later in pairwise(found))
    routes, vehicles, cost = found[-1]
    assert not faults(instance, routes, vehicles)
    assert cost == true_cost(instance, routes, vehicles)


def test_it_follows_the_master_to_routes_that_it_cannot_find_alone():
    """One tour of cheap arcs is hidden among other cheap arcs."""
    rng, nodes = np.random.default_rng(0), 61
    distances = np.where(rng.random((nodes, nodes)) < 0.03, 1, 100)
    tour = 1 + rng.permutation(nodes - 1)
    distances[[0, *tour], [*tour, 0]] = 1
    instance = Instance(distances=distances, demands=[0] + [1] * (nodes - 1), capacity=nodes)
    guide = Guide(Columns.of([tour.tolist()]), np.ones(1))
    *_, alone = solutions(instance, 8)
    *_, guided = solutions(instance, 8, lambda: [guide])
    assert guided[2] == nodes < alone[2]


def test_a_thread_hands_over_the_same_routes_however_late_the_solver_is():
    settings, histories = Settings(sizeable(1, 60), Options(backend="none", threads=2)), []
    for pause in (0, 0.03):
        proof = Proof(settings.new_incumbent())
        with closing(WarmStart(settings, proof, Clock(), Stop())) as search:
            histories.append([])
            for _ in range(8):
                search.advance(8_000_000)
                columns = proof.incumbent.columns[::2]
                proof.guide = Guide(columns, np.ones(len(columns)))
                histories[-1].append(proof.incumbent.best)
                time.sleep(pause)
    assert histories[0] == histories[1]
    assert histories[0][-1].cost < histories[0][0].cost
