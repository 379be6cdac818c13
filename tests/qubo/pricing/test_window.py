"""The claims of `window`, over every row of bits."""

import numpy as np
import pytest

from qvrp.qubo import pricing_qubo
from tests.oracles import plain_reduced_cost, random_pricing_problem
from tests.qubo.pricing.limited import limited_pricing_problem
from tests.supports import all_bits, energies


def spelled(model, row):
    nodes = [v for slot in model.candidates for v in slot]
    middle = tuple(v for v, bit in zip(nodes, row, strict=True) if bit and v)
    return model.base[: model.span[0]] + middle + model.base[model.span[1] :]


@pytest.mark.parametrize("seed", range(60))
def test_every_claim_holds_on_every_state(seed):
    problem = limited_pricing_problem(seed) if seed % 2 else random_pricing_problem(seed)
    model = pricing_qubo("window", problem, variables=1 + seed % 12, seed=seed)
    assert len(model.meanings()) == model.bqm.num_variables <= 1 + seed % 12
    bits = all_bits(model.bqm.num_variables)
    energy, violations = energies(model.bqm, bits), energies(model.constraints(), bits)
    feasible = violations == 0
    assert (violations % 1 == 0).all() and violations.min() == 0
    routes = [spelled(model, row) for row in bits[feasible]]
    true = np.array([plain_reduced_cost(problem, route) if route else 0.0 for route in routes])

    assert model.base in routes
    assert energy[feasible] == pytest.approx(true + model.soft(bits[feasible]), abs=1e-7)
    assert energy[~feasible].min(initial=np.inf) > energy[feasible].min()
    assert sorted(model.neighbourhood()) == sorted(routes)
    assert all(len(set(route)) == len(route) for route in model.decode(bits))
    for row, route in zip(bits[feasible], routes, strict=True):
        assert model.decode(row[None]) == ([route] if route else [])
        assert (model.encode(route) == row).all()
    groups = model.hints().one_hot
    assert sorted(v for group in groups for v in group) == list(model.bqm.variables)
    assert all((bits[feasible][:, group].sum(axis=1) == 1).all() for group in groups)


@pytest.mark.parametrize("variables", [12, 16, 20])
def test_the_size_does_not_depend_on_the_instance(variables):
    model = pricing_qubo("window", random_pricing_problem(2, customers=300), variables=variables)
    assert model.bqm.num_variables == variables
    assert len({len(group) for group in model.hints().one_hot}) == 1
