"""Compact labeling against exhaustive search, and against the labeling that the tree uses."""

import numpy as np
import pytest

import qvrp
from qvrp.pricing.compact.lanes import Lanes
from qvrp.pricing.compact.search import Rough, Search, packed
from qvrp.pricing.directions import Resources
from qvrp.pricing.graph import Space
from qvrp.pricing.labeler import Labeler
from qvrp.pricing.labeling import NgPricer
from qvrp.pricing.neighbourhoods import nearest, respects
from qvrp.problem.network import Network
from qvrp.runtime.stop import Stop, TooHard
from tests.oracles import all_routes, random_pricing_problem
from tests.rich import rich_pricing_problem


def routes(problem, lanes, neighbours, under=np.inf, rough=None, megabytes=8):
    ways = [lanes.way(problem, problem.allowed, side) for side in range(2 - problem.symmetric)]
    search = Search(Labeler(Stop(), megabytes))
    return search.routes(lanes, ways, packed(neighbours), under, rough)


def timed_problem(seed, customers=30):
    """Loads and windows both bind. Few stops a route make loads the axis, and many the time."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 60, (customers + 1, 2))
    distances = np.hypot(*(points[:, None] - points).T) * rng.uniform(1, 1.2, (customers + 1,) * 2)
    opens = rng.uniform(0, 1000, customers)
    windows = np.column_stack([opens, opens + rng.choice([100, 400], customers)])
    instance = qvrp.Instance(
        distances=distances,
        demands=np.append(0, rng.integers(3, 10, customers)),
        capacity=(30, 135)[seed % 2],
        time_windows=np.vstack([[0, 1500], windows]),
        service_times=np.append(0, np.full(customers, 9.0)),
    )
    network, prices = Network.of(instance), np.append(0, rng.uniform(5, 25, customers))
    costs = network.vehicles[0].costs - (prices[:, None] + prices) / 2
    return network.pricing_problem(0, arc_costs=costs), nearest(distances, 1 + seed % 5)


def test_with_nothing_forgotten_it_finds_the_cheapest_route():
    tried = 0
    for seed in range(150):
        problem = random_pricing_problem(seed, rewards=False, penalties=False)
        if lanes := Lanes.of(problem):
            found, tried = routes(problem, lanes, np.ones_like(problem.allowed)), tried + 1
            least = min(all_routes(problem).values(), default=np.inf)
            assert found.costs.min(initial=np.inf) == pytest.approx(least), seed
    assert tried > 100


def test_no_route_under_further_limits_is_cheaper():
    for seed in range(150):
        problem, feasible = rich_pricing_problem(seed)
        if feasible and (lanes := Lanes.of(problem)):
            found = routes(problem, lanes, np.ones_like(problem.allowed))
            assert found.costs.min() <= problem.reduced_costs(list(feasible)).min() + 1e-9, seed


def test_two_resources_give_the_floor_of_the_other_labeling():
    axes = set()
    for seed in range(20):
        problem, neighbours = timed_problem(seed)
        lanes, space = Lanes.of(problem), Space(Resources(problem), neighbours)
        floor = NgPricer(Labeler(Stop()), space).price(problem).floor
        axes.add((lanes.axis.resource.source, lanes.second.resource.source))
        exact = routes(problem, lanes, neighbours, 0.0)
        assert exact.costs.min(initial=0) == pytest.approx(floor), seed
        for found in (exact, routes(problem, lanes, neighbours, rough=Rough(0.5, 20.0))):
            assert problem.reduced_costs(found.table) == pytest.approx(found.costs)
            assert respects(neighbours, found.table).all()
        alone = routes(problem, lanes._replace(second=None), neighbours, 0.0)
        assert alone.costs.min(initial=0) <= floor + 1e-9
    assert axes == {("time", "demands"), ("demands", "time")}


def test_labels_that_do_not_fit_give_no_answer():
    problem, neighbours = timed_problem(9, customers=150)
    with pytest.raises(TooHard):
        routes(problem, Lanes.of(problem), neighbours, megabytes=1)
