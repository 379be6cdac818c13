"""`slots` and `domain-wall` against exhaustive search over both bits and routes."""

from itertools import pairwise

import dimod
import numpy as np
import pytest

import qvrp
from qvrp.problem import PricingProblem
from qvrp.qubo import pricing_qubo
from qvrp.qubo.pricing.blocks import Census
from qvrp.qubo.pricing.domain_wall import DomainWall
from qvrp.qubo.pricing.sizes import MAX_LOAD_UNITS, count_variables, counter_bits, counter_weights
from qvrp.qubo.pricing.slots import Slots
from tests.oracles import all_routes, random_pricing_problem

both_models = pytest.mark.parametrize("model", [Slots, DomainWall])


def priced(distances, prices, demands, capacity):
    prices = np.array(prices, float)
    arc_costs = np.array(distances) - (prices[:, None] + prices) / 2
    return PricingProblem(arc_costs=arc_costs, prices=prices, demands=demands, capacity=capacity)


def first_round(instance):
    prices = instance.distances[0] + instance.distances[:, 0]
    return priced(instance.distances, prices, instance.loads, instance.load_limit)


def energies(bqm, bits):
    return bqm.energies((np.atleast_2d(bits).astype(np.int8), list(bqm.variables)))


def all_energies(bqm):
    """The energy of every row; bit i of the index is variable i."""
    table = np.array([float(bqm.offset)])
    labels = list(bqm.variables)
    for at, label in enumerate(labels):
        field = np.array([bqm.get_linear(label)])
        for earlier in labels[:at]:
            field = np.append(field, field + bqm.get_quadratic(label, earlier, default=0))
        table = np.append(table, table + field)
    return table


def rows(indices, qubo):
    return (indices[:, None] >> np.arange(qubo.bqm.num_variables) & 1).astype(bool)


def small_models(model, **options):
    for seed in range(100):
        problem = random_pricing_problem(seed, customers=1 + seed % 4, penalties=False)
        qubo = model(problem, **options)
        if qubo.census().variables <= 21 and (routes := all_routes(problem)):
            yield qubo, routes


@both_models
@pytest.mark.parametrize("penalty", ["tight", "paper"])
def test_every_ground_state_is_feasible_and_gives_the_best_route(model, penalty):
    checked = 0
    for qubo, routes in small_models(model, penalty=penalty):
        table, best = all_energies(qubo.bqm), min(routes.values())
        assert table.min() == pytest.approx(best, abs=1e-6)
        ground = rows(np.flatnonzero(table < best + 1e-6), qubo)
        assert not energies(qubo.constraints(), ground).any()
        for row in ground:
            found = qubo.problem.reduced_costs(qubo.decode(row[None]))
            assert found.min() == pytest.approx(best, abs=1e-6)
        checked += 1
    assert checked > 50


@both_models
def test_feasible_encodings_have_their_cost_plus_the_soft_term(model):
    several_trips = 0
    for qubo, routes in small_models(model):
        violations = all_energies(qubo.constraints())
        assert (violations == np.round(violations)).all() and violations.min() == 0
        feasible = rows(np.flatnonzero(violations == 0), qubo)
        decoded = [qubo.decode(row[None]) for row in feasible]
        assert {found[0] for found in decoded} == set(routes)
        costs = np.array([routes[found[0]] for found in decoded])
        soft = qubo.soft(feasible)
        assert energies(qubo.bqm, feasible) == pytest.approx(costs + soft, abs=1e-6)
        single = np.array([len(found) == 1 for found in decoded])
        assert soft[single] == pytest.approx(0, abs=1e-9)
        several_trips += (~single).sum()
    assert several_trips


@both_models
def test_each_route_survives_encoding_and_subset_row_penalties_are_declared(model):
    omitted = 0
    for seed in range(25):
        problem = random_pricing_problem(seed, customers=5)
        qubo = model(problem)
        for route, cost in list(all_routes(problem).items())[::5]:
            bits = qubo.encode(route)[None]
            assert qubo.decode(bits) == [route]
            assert energies(qubo.bqm, bits) == pytest.approx(cost + qubo.soft(bits), abs=1e-6)
            omitted += qubo.soft(bits)[0] < -0.5
        assert qubo.encode(()) is None and qubo.encode((1, 1)) is None
    assert omitted


def test_slots_is_the_papers_formula_on_a_metric_root_problem():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 50, (5, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    problem = priced(distances, [0, 30, 50, 20, 40], demands=[0, 4, 6, 8, 14], capacity=22)
    x = {(v, j): dimod.Binary(f"x_{v}_{j}") for v in range(5) for j in (1, 2, 3)}
    y = {v: dimod.Binary(f"y_{v}") for v in range(1, 5)}
    load = 2 + sum(weight * dimod.Binary(f"w_{k}") for k, weight in enumerate([1, 2, 4, 2]))
    cost = problem.arc_costs
    length = sum(cost[0, v] * x[v, 1] + cost[v, 0] * x[v, 3] for v in y) + sum(
        cost[u, v] * x[u, i] * x[v, j]
        for i, j in pairwise((1, 2, 3))
        for u, v in np.argwhere(problem.allowed).tolist()
    )
    broken = (
        sum((1 - sum(x[v, j] for v in range(5))) ** 2 for j in (1, 2, 3))
        + sum((y[v] - x[v, 1] - x[v, 2] - x[v, 3]) ** 2 for v in y)
        + (load - 2 * y[1] - 3 * y[2] - 4 * y[3] - 7 * y[4]) ** 2
    )
    qubo = Slots(problem, penalty="paper")
    bound = 5 * cost[problem.allowed].max() + 140
    assert bound < qubo.penalty < 1.02 * bound
    assert qubo.bqm.is_almost_equal(length + qubo.penalty * broken)


def test_the_papers_bound_does_not_put_every_infeasible_row_above_every_feasible_one():
    # The documented counterexample to the lemma's wording: a rich customer, visited twice.
    problem = priced(1 - np.eye(4), [0, 100, 0, 0], demands=[0, 1, 1, 1], capacity=3)
    qubo = Slots(problem, penalty=4 * 1 + 100 + 1)
    twice = np.isin(qubo.labels(), ["x_1_1", "x_0_2", "x_1_3", "y_1"])
    assert energies(qubo.constraints(), twice) == 1
    assert energies(qubo.bqm, twice) < energies(qubo.bqm, qubo.encode((2,)))


@both_models
def test_counting_agrees_with_building(model):
    for seed in range(30):
        qubo = model(random_pricing_problem(seed, customers=1 + seed % 8))
        assert qubo.census() == Census.of_bqm(qubo.bqm)
        assert len(qubo.meanings()) == qubo.census().variables


@both_models
def test_the_declared_squares_vanish_on_routes(model):
    problem = random_pricing_problem(3, customers=5)
    qubo = model(problem)
    _, squares = qubo.squares()
    for route in all_routes(problem):
        assert not (squares @ np.append(1, qubo.encode(route))).any()


@pytest.mark.parametrize(
    ("name", "variables"),
    [
        ("TSPLIB/eil7", 29),
        ("TSPLIB/eil13", 70),
        ("P/P-n16-k8", 84),
        ("P/P-n19-k2", 254),
        ("P/P-n20-k2", 287),
        ("P/P-n22-k8", 158),
        ("E/E-n22-k4", 247),
        ("P/P-n23-k8", 166),
    ],
)
def test_variable_counts_follow_the_papers_formula(instances, name, variables):
    instance = qvrp.read(instances / f"{name}.vrp")
    slots, wall = Slots(first_round(instance)), DomainWall(first_round(instance))
    assert slots.bqm.num_variables == variables
    assert wall.bqm.num_variables == variables - slots.slots
    for qubo in slots, wall:
        counted = count_variables(qubo.name, instance.loads, instance.load_limit)
        assert counted == qubo.bqm.num_variables


def test_the_density_of_eil13_is_the_papers(instances):
    problem = first_round(qvrp.read(instances / "TSPLIB/eil13.vrp"))
    assert round(Slots(problem).census().density, 2) == 0.44


def test_counters_reach_each_value_and_no_more():
    for largest in range(70):
        weights = counter_weights(largest)
        assert sum(weights) == largest and len(weights) == np.ceil(np.log2(largest + 1))
        for value in range(largest + 1):
            assert np.dot(counter_bits(value, weights), weights) == value


@both_models
def test_a_huge_capacity_is_coarsened_so_that_energies_stay_exact(model):
    demands = [0, 80_000_001, 90_000_001, 20_000_001]
    problem = priced(1 - np.eye(4), [0, 3.3, 4.4, 5.5], demands, capacity=170_000_000)
    qubo = model(problem)
    assert qubo.loads.capacity == MAX_LOAD_UNITS
    assert qubo.encode((1, 2)) is None  # two units too heavy
    for route, cost in all_routes(problem).items():
        assert energies(qubo.bqm, qubo.encode(route)) == pytest.approx(cost, abs=1e-5)


def test_decoding_splits_at_the_depot_and_skips_what_cannot_be_read():
    qubo = Slots(priced(1 - np.eye(6), np.zeros(6), [0, 1, 1, 1, 1, 1], capacity=5))
    split = ["x_3_1", "x_1_2", "x_0_3", "x_5_4", "x_0_5"]
    muddled = ["x_2_1", "x_1_2", "x_3_2", "x_2_4", "x_4_5"]
    bits = np.array([np.isin(qubo.labels(), ones) for ones in (split, muddled, [], split)])
    assert qubo.decode(bits) == [(3, 1), (5,), (3, 1, 5), (2, 4)]
    assert qubo.decode(bits[:0]) == []


@pytest.mark.parametrize("penalty", [0, -1.0, np.inf, np.nan, "loose"])
def test_a_senseless_penalty_is_refused(penalty):
    with pytest.raises(qvrp.InputError, match="penalty"):
        Slots(random_pricing_problem(0), penalty=penalty)


def test_a_model_past_the_limit_is_counted_but_not_built():
    qubo = Slots(priced(1 - np.eye(201), np.zeros(201), [0] + [1] * 200, capacity=60))
    assert qubo.census().variables == 201 * 60 + 200 + 6
    with pytest.raises(qvrp.InputError, match=r"12,266 variables.*2,000,000"):
        _ = qubo.bqm


@pytest.mark.parametrize("name", ["slots", "domain-wall"])
def test_a_big_m_arc_gives_the_model_of_a_forbidden_one(name):
    arcs = np.array([[0, 0.1, 0.3], [0.2, 0, np.inf], [0.1, -0.7, 0]])
    forbidden = PricingProblem(arc_costs=arcs, demands=[0, 1, 1], capacity=2)
    dear = forbidden.replace(arc_costs=np.minimum(arcs, 1e15))
    assert pricing_qubo(name, dear).bqm == pricing_qubo(name, forbidden).bqm
