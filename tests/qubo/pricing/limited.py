"""Pricing problems with windows and limits on duration and distance."""

import numpy as np

from qvrp.problem.arrays import arc_sums, to_table
from qvrp.problem.resources import Mileage, Timing
from tests.oracles import random_pricing_problem


def limited_pricing_problem(seed, customers=6):
    """Neither times nor lengths obey the triangle inequality, so a drop can break a limit."""
    problem, rng = random_pricing_problem(seed, customers=customers), np.random.default_rng(seed)
    nodes = customers + 1
    earliest = np.append(0, rng.uniform(0, 20, customers))
    timing = Timing(
        legs=rng.uniform(1, 9, (nodes, nodes)),
        earliest=earliest,
        latest=earliest + rng.uniform(10, 30, nodes),
        closing=45.0,
        max_duration=28.0 if seed % 2 else None,
    )
    mileage = Mileage(legs=rng.uniform(1, 9, (nodes, nodes)), limit=26.0)
    known = {tuple((rng.permutation(customers)[: 2 + k % 3] + 1).tolist()) for k in range(60)}
    return problem.replace(
        timing=timing if seed % 3 else None,
        mileage=mileage if seed % 3 != 1 else None,
        known_routes=tuple(sorted(known)),
    )


def keeps_limits(problem, route):
    table = to_table([route])
    return bool(problem.within_limits(table)[0] and arc_sums(problem.arc_costs, table)[0] < np.inf)
