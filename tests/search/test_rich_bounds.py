"""`bound` on fleets and windows is the LP over all feasible routes, as SciPy solves it."""

import numpy as np
import pytest
from scipy.optimize import linprog

import qvrp
from tests.rich import feasible_routes, rich_instance, rich_optimum


def lp_value(instance):
    fleet = instance.vehicle_types
    listed = [
        (k, *item) for k, v in enumerate(fleet) for item in feasible_routes(instance, v).items()
    ]
    if not listed:
        return None
    types, routes, costs = zip(*listed, strict=True)
    visits = [[stop in route for route in routes] for stop in instance.customer_nodes]
    ones, most = np.ones(len(routes)), instance.customers
    counted = [*(np.equal(types, k) for k in range(len(fleet))), ones, -ones]
    counts = [most if v.count is None else v.count for v in fleet]
    limits = [*counts, instance.vehicles or most, -instance.min_vehicles]
    return linprog(costs, counted, limits, visits, np.ones(most)).fun


@pytest.mark.parametrize(
    ("backend", "seeds"),
    [
        ("none", range(30)),
        ("neal", range(6)),
        pytest.param("neal", range(6, 30), marks=pytest.mark.slow),
    ],
)
def test_the_root_bound_is_the_lp_over_all_routes(backend, seeds):
    for seed in seeds:
        instance = rich_instance(seed, customers=5)
        result, expected = qvrp.bound(instance, backend=backend), lp_value(instance)
        if expected is None:
            assert result.status == "infeasible", seed
            continue
        assert result.lower_bound == pytest.approx(expected, rel=1e-7, abs=1e-9), seed
        if (optimum := rich_optimum(instance)) is not None:
            cut = qvrp.bound(instance, backend=backend, cuts="capacity")
            assert result.lower_bound <= cut.lower_bound <= optimum + 1e-9, seed
