"""The master on both LP solvers, against SciPy on a matrix counted route by route."""

from functools import partial
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from qvrp.master.duals import lagrangian_bound, pricing_problem
from qvrp.master.lp.choice import open_lp
from qvrp.master.lp.dense import DenseSimplex
from qvrp.master.lp.interface import NumericalTrouble
from qvrp.master.restricted import Contents, Master
from qvrp.master.rows import Kind, Rows
from qvrp.problem.arrays import to_routes
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.problem.solution import true_cost
from qvrp.runtime.stop import Stop
from tests.oracles import plain_reduced_cost, random_instance

CUSTOMERS = 5


def feasible_routes(instance):
    return [
        route
        for length in range(1, 4)
        for route in permutations(range(1, CUSTOMERS + 1), length)
        if instance.demands[list(route)].sum() <= instance.capacity
    ]


def random_rows(rng):
    """One row of each kind. Single-customer routes satisfy them all."""
    sets = np.zeros((4, 1, CUSTOMERS + 1), bool)
    for members in sets:
        members[0, rng.choice(CUSTOMERS, 3, replace=False) + 1] = True
    return [
        Rows.entries(sets[0], 2, at_least=True, is_cut=True),
        Rows.of(Kind.TOUCH, sets[1], 2, at_least=True, is_cut=True),
        Rows.of(Kind.RANK_1, sets[2], 1, at_least=False, is_cut=True),
        Rows.of(Kind.ENTRIES, sets[3], 2, at_least=True, is_cut=True),
    ]


def plain_coefficient(kind, members, route):
    if kind == Kind.INSIDE:
        return sum(members[tail] and members[head] for tail, head in pairwise(route))
    if kind == Kind.ENTRIES:
        return sum(members[head] > members[tail] for tail, head in pairwise((0, *route)))
    if kind == Kind.TOUCH:
        return int(members[list(route)].any())
    runs = "".join("x" if members[stop] else " " for stop in route).split()
    return sum(len(run) // 2 for run in runs)  # the memory is the set itself


def reference_value(instance, routes, rows):
    signs = np.where(rows.at_least, -1, 1)
    lines = [
        [sign * plain_coefficient(kind, members, route) for route in routes]
        for kind, members, sign in zip(rows.kinds, rows.sets, signs, strict=True)
    ]
    return linprog(
        [true_cost(instance, (route,)) for route in routes],
        np.reshape(lines, (-1, len(routes))),
        signs * rows.sides,
        [[stop in route for route in routes] for stop in range(1, CUSTOMERS + 1)],
        np.ones(CUSTOMERS),
    ).fun


def new_master(instance, rows, lp, routes=None):
    columns = Columns.of(routes or [(stop,) for stop in range(1, CUSTOMERS + 1)])
    unit, ceiling = instance.distances.mean() / 100, 2 * instance.cost_ceiling
    return Master(
        Network.of(instance),
        Contents(rows, columns, None),
        partial(open_lp, lp, Stop()),
        unit,
        ceiling,
    )


@pytest.mark.parametrize("lp", ["auto", "glop", "highs"])
def test_every_warm_start_reaches_the_optimum(lp):
    for seed in range(12):
        rng, instance = np.random.default_rng(seed), random_instance(seed, CUSTOMERS)
        routes, rows = feasible_routes(instance), random_rows(rng)
        master = new_master(instance, rows[0][:0], lp)
        for step, row in enumerate(rows * 2):
            master.add_columns(Columns.of(routes[step::8]))
            master.add_rows(row)
            master.solve()
            kept = (rng.random(len(master.columns.table)) < 0.8) | (master.columns.table[:, 2] == 0)
            master.keep(columns=kept, rows=rng.random(len(master.rows)) < 0.8)
            master.solve()
            expected = reference_value(instance, to_routes(master.columns.table), master.rows)
            assert master.objective == pytest.approx(expected, rel=1e-9)
            assert not master.artificial


def test_the_pricing_problem_gives_the_masters_reduced_costs():
    for seed in range(20):
        instance = random_instance(seed, CUSTOMERS)
        routes, rows = (
            feasible_routes(instance),
            Rows.stack(random_rows(np.random.default_rng(seed))),
        )
        master = new_master(instance, rows, "glop", routes)
        master.solve()
        allowed = ~np.eye(CUSTOMERS + 1, dtype=bool)
        problem = pricing_problem(master.network, 0, rows, master.duals, allowed)
        costs = [plain_reduced_cost(problem, route) for route in routes]
        assert costs == pytest.approx(master.reduced_costs(), abs=1e-9 * instance.cost_ceiling)


def test_any_duals_of_the_right_signs_give_a_valid_bound():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        instance = random_instance(seed, CUSTOMERS).replace(vehicles=None, min_vehicles=0)
        routes, rows = feasible_routes(instance), Rows.stack(random_rows(rng))
        network = Network.of(instance)
        signed = rng.random(4) * np.where(rows.at_least, 1, -1)
        duals = np.append(rng.normal(1, 1, CUSTOMERS), signed) * instance.distances.mean()
        problem = pricing_problem(network, 0, rows, duals, ~np.eye(CUSTOMERS + 1, dtype=bool))
        floor = min(0, *(plain_reduced_cost(problem, route) for route in routes))
        bound = lagrangian_bound(network, rows, duals, [floor])
        assert bound <= reference_value(instance, routes, rows) * (1 + 1e-9)


def test_rows_that_no_known_route_meets_leave_the_artificial_column_in():
    instance = random_instance(0, CUSTOMERS)
    everyone = np.arange(CUSTOMERS + 1)[None] > 0
    master = new_master(instance, Rows.entries(everyone, 4, at_least=False, is_cut=False), "glop")
    master.solve()
    assert master.artificial
    master.add_columns(Columns.of([(1, 2)]))
    master.solve()
    assert not master.artificial


def test_highs_takes_over_from_a_dense_solve_that_fails(monkeypatch):
    def fail(*_):
        raise NumericalTrouble

    monkeypatch.setattr(DenseSimplex, "solve", fail)
    instance, rows = (
        random_instance(0, CUSTOMERS),
        Rows.stack(random_rows(np.random.default_rng(0))),
    )
    master = new_master(instance, rows, "auto", routes := feasible_routes(instance))
    master.solve()
    assert master.objective == pytest.approx(reference_value(instance, routes, rows))
