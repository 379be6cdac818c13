"""CP-SAT's view of a BQM, against a list of all its rows."""

import dimod
import numpy as np
import pytest

from qvrp.qubo.model import PricingQubo, dense_bqm
from qvrp.qubo.pricing.domain_wall import DomainWall
from qvrp.qubo.pricing.slots import Slots
from qvrp.runtime.stop import Stop
from qvrp.study.validate.landscape import Landscape
from qvrp.study.validate.references import Reference, true_cost
from tests.oracles import all_routes, random_pricing_problem
from tests.supports import all_bits, all_sets, energies, plain_slack, random_support


class Bare(PricingQubo):
    decode = encode = None

    def __init__(self, bqm):
        self.bqm = bqm


def as_set(bits):
    return {row.tobytes() for row in bits}


def lowest_rows(bqm, tie):
    bits = all_bits(bqm.num_variables)
    values = energies(bqm, bits)
    return bits[values <= values.min() + tie]


@pytest.mark.parametrize("whole", [True, False])
def test_all_ground_states_are_found_from_any_start(whole):
    for seed in range(15):
        rng, size = np.random.default_rng(seed), seed % 10
        linear, pairs = rng.normal(size=size), rng.normal(size=(size, size))
        bqm = dense_bqm(*(map(np.round, (linear, pairs)) if whole else (linear, pairs)), 7.0)
        found = Landscape(Bare(bqm), 1e-7, 1.0, Stop()).ground_states(rng.random(size) < 0.5)
        assert as_set(found) == as_set(lowest_rows(bqm, 1e-7))


@pytest.mark.parametrize("model", [Slots, DomainWall])
@pytest.mark.parametrize("penalty", ["tight", 3.3])
def test_restoring_the_squares_changes_no_answer(model, penalty):
    problems = (random_pricing_problem(seed, 2 + seed % 2, penalties=False) for seed in range(20))
    qubos = [model(problem, penalty=penalty) for problem in problems]
    qubos = [qubo for qubo in qubos if qubo.bqm.num_variables <= 15]
    assert len(qubos) > 8
    for qubo in qubos:
        landscape, bits = Landscape(qubo, 1e-6, 1.0, Stop()), all_bits(qubo.bqm.num_variables)
        assert as_set(landscape.ground_states(bits[0])) == as_set(lowest_rows(qubo.bqm, 1e-6))
        feasible = landscape.feasible_rows()
        assert feasible.complete
        assert as_set(feasible.bits) == as_set(bits[energies(qubo.constraints(), bits) == 0])


def test_a_list_that_was_cut_short_is_not_complete():
    flat = dimod.BinaryQuadraticModel(dict.fromkeys(range(12), 0.0), {}, 0.0, "BINARY")
    landscape = Landscape(Bare(flat), 1e-6, 0.01, Stop())
    assert not landscape.feasible_rows().complete
    assert landscape.ground_states(np.zeros(12, bool)) is None


def test_the_pricing_reference_finds_the_best_route_even_if_none_improves():
    positive = 0
    for seed in range(30):
        problem = random_pricing_problem(seed, penalties=False)
        routes = all_routes(problem)
        if any(len(route) == 1 for route in routes):
            best = Reference(problem, Stop()).optimum
            assert true_cost(problem, best) == pytest.approx(min(routes.values()))
            assert routes[best] == pytest.approx(min(routes.values()))
            positive += routes[best] > 0
    assert positive


def test_the_separation_reference_finds_the_least_slack():
    for seed in range(15):
        problem = random_support(seed)
        problem = problem.replace(values=problem.values * 0.7)
        least = min(plain_slack(problem, flags) for flags in all_sets(problem))
        assert true_cost(problem, Reference(problem, Stop()).optimum) == pytest.approx(least)
