import dimod
import numpy as np
import pytest

from qvrp.problem import PricingProblem
from qvrp.qubo import pricing_qubo
from qvrp.qubo.pricing.edits import _candidates, _edit, _pieces
from qvrp.qubo.pricing.moves import Moves, starting_routes
from tests.oracles import all_routes, plain_reduced_cost, random_pricing_problem
from tests.supports import all_bits, energies


def with_known_routes(seed, **options):
    problem = random_pricing_problem(seed, **options)
    routes = list(all_routes(problem))
    picks = np.random.default_rng(seed).permutation(len(routes))[: seed % 4]
    return problem.replace(known_routes=tuple(routes[index] for index in picks))


def edited(model, row):
    route = model.base
    for edit in sorted((e for e, on in zip(model.edits, row, strict=True) if on), reverse=True):
        route = edit.apply(route)
    return route


def cost(problem, route):
    return plain_reduced_cost(problem, route) if route else 0.0


@pytest.mark.parametrize("seed", range(60))
def test_every_claim_holds_on_every_state(seed):
    problem = with_known_routes(seed)
    model = pricing_qubo("moves", problem, variables=9, seed=seed)
    assert len(model.meanings()) == model.bqm.num_variables <= 9
    bits = all_bits(model.bqm.num_variables)
    energy, feasible = energies(model.bqm, bits), energies(model.constraints(), bits) == 0
    routes = [edited(model, row) for row in bits[feasible]]
    true = np.array([cost(problem, route) for route in routes])

    assert energy[feasible] == pytest.approx(true + model.soft(bits[feasible]), abs=1e-7)
    assert energy[~feasible].min(initial=np.inf) > energy[feasible].min()
    assert sorted(model.neighbourhood()) == sorted(set(routes))
    assert sorted(model.decode(bits)) == sorted(set(routes) - {()})
    for row, route in zip(bits[feasible], routes, strict=True):
        assert len(set(route)) == len(route)
        assert model.decode(row[None]) == ([route] if route else [])
        assert edited(model, model.encode(route)) == route
    assert all(model.encode(route) is None for route in {*all_routes(problem), (1, 1)} - {*routes})


def test_without_cuts_and_capacity_term_the_energy_is_the_reduced_cost():
    for seed in range(20):
        problem = with_known_routes(seed, rewards=False, penalties=False)
        chosen = Moves.around(problem, variables=8)
        model = Moves(problem, chosen.base, chosen.edits)
        for route in model.neighbourhood():
            energy = energies(model.bqm, model.encode(route)[None])[0]
            assert energy == pytest.approx(cost(problem, route), abs=1e-9)


def test_candidate_edits_are_ranked_by_their_true_change():
    for seed in range(30):
        problem = random_pricing_problem(seed, customers=6, rewards=False, penalties=False)
        base = max((r for r in all_routes(problem) if len(r) <= 2 + seed % 4), key=len, default=())
        outside = np.setdiff1d(np.arange(1, 7), base)
        pieces = _pieces(problem, outside, np.zeros(7), 0.0)
        found = _candidates(problem, np.array((0, *base, 0)), np.zeros(7), pieces)
        routes = [_edit(found, index, base).apply(base) for index in range(len(found.cost))]
        changes = [cost(problem, route) - cost(problem, base) for route in routes]
        assert found.cost == pytest.approx(changes, abs=1e-9)
        loads = [problem.demands[list(route)].sum() for route in (base, *routes)]
        assert found.load.tolist() == [load - loads[0] for load in loads[1:]]


def test_the_capacity_term_keeps_most_ground_states_within_the_vehicle():
    def overloads(model):
        bits = all_bits(model.bqm.num_variables)
        route = edited(model, bits[energies(model.bqm, bits).argmin()])
        return model.problem.demands[list(route)].sum() > model.problem.capacity

    problems = [random_pricing_problem(seed, customers=12) for seed in range(40)]
    models = [Moves.around(problem, variables=10) for problem in problems]
    without = [Moves(model.problem, model.base, model.edits) for model in models]
    assert 2 * sum(map(overloads, models)) < sum(map(overloads, without))


def test_a_known_route_with_a_forbidden_arc_is_not_edited():
    arcs = np.ones((3, 3))
    arcs[1, 2] = np.inf
    problem = PricingProblem(arc_costs=arcs, demands=[0, 1, 1], capacity=2)
    assert starting_routes(problem.replace(known_routes=((1, 2), (2, 1))), 5) == [(2, 1)]
    assert starting_routes(problem.replace(known_routes=((1, 2),)), 5) == [(1,), (2,)]
    assert starting_routes(problem.replace(arc_costs=arcs * np.inf), 5) == [()]


def test_a_large_model_of_a_large_problem_has_the_size_asked_for_and_true_energies():
    problem = random_pricing_problem(2, customers=1100).replace(capacity=60)
    base = ()
    for _ in range(15):  # grow a route of some length
        routes = Moves.around(problem, base).decode(np.eye(12, dtype=bool))
        base = routes[problem.reduced_costs(routes).argmin()]
    model = Moves.around(problem, base, variables=180)
    assert model.bqm.num_variables == 180
    bits = np.random.default_rng(0).random((300, 180)) < 0.02
    bits = bits[energies(model.constraints(), bits) == 0]
    true = np.array([cost(problem, edited(model, row)) for row in bits])
    assert bits.sum(axis=1).max() >= 3
    assert energies(model.bqm, bits) == pytest.approx(true + model.soft(bits), abs=1e-6)


def test_samples_made_elsewhere_may_be_spins_in_any_order():
    model = pricing_qubo("moves", random_pricing_problem(3, customers=6), variables=5)
    spins = {4: -1, 3: -1, 2: -1, 1: 1, 0: -1}
    samples = dimod.SampleSet.from_samples(spins, "SPIN", 0, sort_labels=False)
    assert model.decode_samples(samples) == [model.edits[1].apply(model.base)]
