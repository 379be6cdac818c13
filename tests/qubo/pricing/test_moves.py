import dimod
import numpy as np
import pytest

from qvrp.problem import PricingProblem
from qvrp.problem.arrays import to_routes
from qvrp.qubo import pricing_qubo
from qvrp.qubo.pricing.edits import Edit, promising_edits, to_edits
from qvrp.qubo.pricing.local import starting_routes
from qvrp.qubo.pricing.moves import Moves
from tests.oracles import all_routes, plain_reduced_cost, random_pricing_problem
from tests.qubo.pricing.limited import keeps_limits, limited_pricing_problem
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


def test_given_room_every_feasible_insertion_drop_and_reversal_is_offered_and_no_other_edit():
    barred = 0
    for seed in range(40):
        problem = limited_pricing_problem(seed).replace(capacity=10**6)
        base = max(starting_routes(problem, 30), key=len)
        offered = [edit.apply(base) for edit in Moves.around(problem, base, variables=900).edits]
        assert all(keeps_limits(problem, route) for route in offered)
        gaps = range(len(base) + 1)
        outside = set(range(1, problem.customers + 1)) - set(base)
        simple = [Edit(at, at, (v,)) for at in gaps for v in outside]
        simple += [Edit(at, at + 1, ()) for at in gaps[:-1]]
        simple += [Edit(i, j, base[i:j][::-1]) for i in gaps[1:] for j in gaps[i + 2 :]]
        for route in (edit.apply(base) for edit in simple):
            assert (route in offered) == keeps_limits(problem, route)
            barred += route not in offered
    assert barred > 100


def test_a_combination_that_breaks_a_limit_is_mended_and_no_pair_is_one():
    mended = 0
    for seed in range(15):
        problem = limited_pricing_problem(seed, customers=9).replace(capacity=10**6)
        model = Moves.around(problem, variables=10, seed=seed)
        bits = all_bits(model.bqm.num_variables)
        assert all(keeps_limits(problem, route) for route in {*to_routes(model.routes(bits))})
        bits = bits[energies(model.constraints(), bits) == 0]
        sound = np.array([keeps_limits(problem, edited(model, row)) for row in bits])
        assert sound[bits.sum(axis=1) <= 2].all()
        assert np.isinf(model.scores(bits[~sound], repair=False)).all()
        mended += np.isfinite(model.scores(bits[~sound])).sum()
    assert mended


def test_the_kept_candidates_are_the_cheapest_of_all():
    for seed in range(10):
        problem = random_pricing_problem(seed, customers=30, rewards=False, penalties=False)
        problem = problem.replace(capacity=10**6)
        base = next(iter(starting_routes(problem, 1)))
        for _ in range(4):
            few, every = (
                to_edits(promising_edits(problem, base, count, np.random.default_rng(0), 0.0))
                for count in (1, 3000)
            )
            best = min(cost(problem, edit.apply(base)) for edit in every)
            assert cost(problem, few[0].apply(base)) == pytest.approx(best)
            base = few[0].apply(base)


@pytest.mark.parametrize("name", ["moves", "window"])
def test_huge_loads_and_arcs_cost_no_precision(name):
    for seed in range(20):
        problem = with_known_routes(seed)
        unit = 10**14 // problem.capacity
        huge = problem.replace(
            demands=problem.demands * unit,
            capacity=problem.capacity * unit,
            arc_costs=np.minimum(problem.arc_costs, 1e15),
        )
        if starting_routes(problem, 8) == starting_routes(huge, 8):
            small, large = (pricing_qubo(name, p, variables=9, seed=seed) for p in (problem, huge))
            bits = all_bits(large.bqm.num_variables)
            bits = bits[energies(large.constraints(), bits) == 0]
            true = [cost(problem, route) for route in to_routes(large.routes(bits))]
            assert energies(large.bqm, bits) == pytest.approx(true + large.soft(bits), abs=1e-6)
            assert large.bqm.num_variables == small.bqm.num_variables


def test_edits_from_outside_are_checked_before_a_kernel_sees_them():
    problem = random_pricing_problem(1, customers=4)
    for edit in (Edit(0, 9, ()), Edit(0, 0, (77,)), Edit(0, 0, (1,)), Edit(-1, 0, ())):
        with pytest.raises(ValueError):
            Moves(problem, (1, 2), [edit])


def test_the_capacity_term_makes_overloaded_ground_states_rarer():
    def overloads(model):
        bits = all_bits(model.bqm.num_variables)
        route = edited(model, bits[energies(model.bqm, bits).argmin()])
        return model.problem.demands[list(route)].sum() > model.problem.capacity

    problems = [random_pricing_problem(seed, customers=12) for seed in range(80)]
    models = [
        Moves.around(problem, variables=10, seed=seed) for seed, problem in enumerate(problems)
    ]
    without = [Moves(model.problem, model.base, model.edits) for model in models]
    assert sum(map(overloads, models)) < 0.75 * sum(map(overloads, without))


def test_a_known_route_with_a_forbidden_arc_is_not_edited():
    arcs = np.ones((3, 3))
    arcs[1, 2] = np.inf
    problem = PricingProblem(arc_costs=arcs, demands=[0, 1, 1], capacity=2)
    assert list(starting_routes(problem.replace(known_routes=((1, 2), (2, 1))), 5)) == [(2, 1)]
    assert list(starting_routes(problem.replace(known_routes=((1, 2),)), 5)) == [(1,), (2,)]
    assert list(starting_routes(problem.replace(arc_costs=arcs * np.inf), 5)) == [()]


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
