import numpy as np
import pytest

from qvrp import InputError
from qvrp.problem import SeparationProblem
from qvrp.qubo import separation_qubo
from qvrp.qubo.separation.rounded import Rounded
from tests.supports import (
    all_bits,
    all_sets,
    energies,
    plain_slack,
    plain_violation,
    random_support,
    with_smaller_vehicles,
)


def as_set(rows):
    return {tuple(row) for row in rows}


@pytest.mark.parametrize("name", ["fractional", "rounded"])
@pytest.mark.parametrize("variables", [1, 4, 9])
def test_every_claim_holds_on_every_state(name, variables):
    for seed in range(25):
        problem = random_support(seed, revisits=True)
        model = separation_qubo(name, problem, variables=variables, seed=seed)
        assert len(model.meanings()) == model.bqm.num_variables <= variables
        bits = all_bits(model.bqm.num_variables)
        energy, feasible = energies(model.bqm, bits), energies(model.constraints(), bits) == 0
        sets = [model.decode(row[None])[0] for row in bits[feasible]]
        slacks = np.array([plain_slack(problem, flags) for flags in sets])

        assert energy[feasible] == pytest.approx(slacks + model.soft(bits[feasible]), abs=1e-9)
        assert model.soft(bits[feasible]).min() > -1e-9
        assert energy[~feasible].min(initial=np.inf) > energy[feasible].min()
        covered = as_set(model.neighbourhood() or all_sets(problem))
        assert covered == as_set(sets) == as_set(model.decode(bits))
        for flags in all_sets(problem):
            row = model.encode(flags)
            assert (row is not None) == (tuple(flags) in covered)
            assert row is None or as_set(model.decode(row[None])) == {tuple(flags)}


def test_whole_fractional_model_has_the_papers_size_and_the_least_slack_as_its_minimum():
    for seed in range(15):
        problem = random_support(seed, customers=5)
        bqm = separation_qubo("fractional", problem).bqm
        assert bqm.num_variables == 5 + len(problem.routes)
        least = min(plain_slack(problem, flags) for flags in all_sets(problem))
        assert energies(bqm, all_bits(bqm.num_variables)).min() == pytest.approx(least, abs=1e-9)


def test_whole_rounded_model_covers_a_most_violated_cut():
    for seed in range(25):
        problem = random_support(seed, customers=6)
        covered = np.array(list(separation_qubo("rounded", problem).neighbourhood()))
        worst = problem.violations(all_sets(problem)).max()
        assert problem.violations(covered).max() == pytest.approx(worst)


def test_ground_state_is_a_violated_cut_in_rounded_but_not_in_fractional():
    # Three customers, two to a vehicle, served by 1.5 vehicles; and a whole route elsewhere.
    problem = SeparationProblem(
        routes=((1, 2), (2, 3), (1, 3), (4,)),
        values=[0.5, 0.5, 0.5, 1],
        demands=[0, 4, 4, 4, 3],
        capacity=9,
    )

    def ground_cut(name, seed):
        model = separation_qubo(name, problem, seed=seed)
        bits = all_bits(model.bqm.num_variables)
        return as_set(problem.violated(model.decode(bits[[energies(model.bqm, bits).argmin()]])))

    assert not ground_cut("fractional", 0)
    assert (False, True, True, True, False) in set().union(
        *(ground_cut("rounded", seed) for seed in range(8))
    )


def test_an_unknown_model_and_unreadable_samples_are_named():
    problem = random_support(0)
    with pytest.raises(InputError, match="try fractional, rounded"):
        separation_qubo("round", problem)
    with pytest.raises(InputError, match="lack the variable 0"):
        separation_qubo("rounded", problem).decode_samples({"x": 1})


def test_rounded_keeps_its_claims_in_a_mixed_fleet():
    for seed in range(20):
        plain = random_support(seed, customers=8)
        mixed = with_smaller_vehicles(plain, seed)
        model = separation_qubo("rounded", mixed, variables=8, seed=seed)
        bits = all_bits(model.bqm.num_variables)
        sets = [model.decode(row[None])[0] for row in bits]
        slacks = [plain_slack(mixed, flags) for flags in sets]
        assert energies(model.bqm, bits) == pytest.approx(slacks + model.soft(bits), abs=1e-9)
        scores = [-plain_violation(mixed, flags) if flags.any() else np.inf for flags in sets]
        assert model.scores(bits) == pytest.approx(scores)


def test_rounded_aims_at_a_cut_that_only_the_small_vehicles_explain():
    # A demand of 15 on 2.5 routes: two of the large vehicles would do, but there is only one.
    routes, values = ((1, 2), (2, 3), (1, 3), (4,)), [0.5, 0.5, 0.5, 1]
    plain = SeparationProblem(routes=routes, values=values, demands=[0, 3, 3, 3, 6], capacity=10)
    mixed, bits = plain.replace(capacities=(10, 4)), all_bits(4)
    for problem, violation in ((mixed, 0.5), (plain, 0)):
        model = Rounded(problem, range(4), aim=2.5, stiffness=0.15)
        ground = model.decode(bits[[energies(model.bqm, bits).argmin()]])
        assert mixed.violations(ground) == pytest.approx([violation])
