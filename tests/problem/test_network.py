"""The check, the timetable and the solver's view of an instance, against exhaustive search."""

from itertools import permutations

import numpy as np
import pytest

from qvrp.problem.arrays import renumbered, to_table
from qvrp.problem.network import Network
from qvrp.problem.solution import route_faults, true_cost
from qvrp.problem.timetable import timetable
from tests.rich import feasible_routes, rich_instance


@pytest.mark.parametrize("seeds", [range(k, k + 40) for k in range(0, 160, 40)])
def test_all_agree_on_which_routes_are_feasible_and_what_they_cost(seeds):
    for seed in seeds:
        instance = rich_instance(seed, customers=4)
        network, nodes = Network.of(instance), instance.customer_nodes
        routes = [route for size in range(1, 5) for route in permutations(nodes, size)]
        table = to_table(renumbered(routes, -network.offset))
        for index, vehicle in enumerate(instance.vehicle_types):
            truth = feasible_routes(instance, vehicle)
            checked = [route for route in routes if not any(route_faults(instance, route, index))]
            assert set(checked) == set(truth), seed
            for route, cost in truth.items():
                assert true_cost(instance, [route], [index]) == pytest.approx(cost)
                times = timetable(instance, route, index)
                opening, closing = instance.windows[list(route)].T
                assert ((opening <= times.starts) & (times.starts <= closing)).all()
                assert times.duration <= (vehicle.max_duration or np.inf)
            expected = [
                truth.get(route, np.inf) if vehicle.count != 0 else np.inf for route in routes
            ]
            assert network.pricing_problem(index).reduced_costs(table) == pytest.approx(expected)
