"""The claims of `partition`, over every row of bits."""

from itertools import product

import numpy as np
import pytest

from qvrp.qubo import selection_qubo
from tests.selections import selection_problem, solutions


def every_row(qubo):
    bits = np.array(list(product((False, True), repeat=qubo.size)), np.bool_)
    labelled = bits.astype(np.int8), range(qubo.size)
    return bits, qubo.bqm.energies(labelled), qubo.constraints().energies(labelled)


@pytest.mark.parametrize("scale", [1.0, 1e-9, 1e13])
def test_solutions_have_their_cost_and_nothing_else_is_as_low(scale):
    with_slack = with_choice = 0
    for seed in range(120):
        problem = selection_problem(seed, scale=scale)
        qubo = selection_qubo("partition", problem, variables=4 + seed % 9, seed=seed)
        assert 0 < qubo.size == qubo.bqm.num_variables == len(qubo.meanings()) <= 4 + seed % 9
        held = {*qubo.kept, *qubo.free}
        wanted = {c: cost for c, cost in solutions(problem).items() if held >= set(c)}
        assert set(qubo.neighbourhood()) == set(wanted)
        assert not problem.known or problem.known in wanted
        bits, energies, violations = every_row(qubo)
        assert (violations % 1 == 0).all() and violations.min() >= 0
        feasible = violations == 0
        decoded = [qubo.decode(row[None])[0] for row in bits[feasible]]
        assert set(decoded) == set(wanted) == set(qubo.decode(bits))
        assert energies[feasible] == pytest.approx([wanted[c] for c in decoded], abs=1e-8 * scale)
        assert (qubo.scores(bits, repair=False) < np.inf).tolist() == feasible.tolist()
        assert qubo.scores(bits)[feasible] == pytest.approx(energies[feasible], abs=1e-8 * scale)
        for choice in wanted:
            assert feasible[(bits == qubo.encode(choice)).all(axis=1)].all()
        for group in qubo.hints().one_hot:
            assert (bits[feasible][:, group].sum(axis=1) == 1).all()
        if wanted:
            assert energies[~feasible].min() > min(wanted.values()) + 1e-3 * scale
        with_slack += qubo.size > len(qubo.free)
        with_choice += len(wanted) > 1
    assert with_slack > 1 and with_choice > 10


def test_neither_the_order_nor_the_hints_tell_the_known_solution():
    problem = selection_problem(4)
    first, second = (
        selection_qubo("partition", problem.replace(known=known), variables=99)
        for known in list(solutions(problem))[:2]
    )
    assert first.meanings() == second.meanings() and first.hints() == second.hints()
    assert list(first.hints().start.values())[: len(first.free)] == list(
        problem.shared_values[first.free]
    )
