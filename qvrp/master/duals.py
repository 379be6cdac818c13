"""What a dual vector means: a pricing problem, and a lower bound."""

import numpy as np

from qvrp.master.rows import Kind, Rows
from qvrp.problem import Instance, PricingProblem, Route
from qvrp.problem.arrays import Bools, Floats


def pricing_problem(
    instance: Instance,
    rows: Rows,
    duals: Floats,
    allowed: Bools,
    tolerance: float,
    known_routes: tuple[Route, ...] = (),
) -> PricingProblem:
    """Customers' duals come first in ``duals``, then those of ``rows``."""
    prices, others = np.append(0.0, duals[: instance.customers]), duals[instance.customers :]
    inside, touch, pairs = ((rows.kinds == kind) & (others != 0) for kind in Kind)
    folded = (prices[:, None] + prices) / 2
    if inside.any():
        sets = rows.sets[inside].astype(float)
        within = (sets.T * others[inside]) @ sets
        folded += (within + within.T) / 2  # symmetric to the last bit
    return PricingProblem(
        arc_costs=np.where(allowed, instance.distances - folded, np.inf),
        demands=instance.loads,
        capacity=instance.load_limit,
        prices=prices,
        reward_sets=rows.sets[touch],
        rewards=others[touch],
        penalty_sets=rows.sets[pairs],
        penalty_memories=rows.memories[pairs],
        penalties=-others[pairs],
        known_routes=known_routes,
        tolerance=tolerance,
    )


def lagrangian_bound(instance: Instance, rows: Rows, duals: Floats, floor: float) -> float:
    """A lower bound from any duals of the right signs, if no route's reduced cost is below
    ``floor``. It relies on no tolerance of the LP solver."""
    customers = instance.customers
    value = duals[:customers].sum() + duals[customers:] @ rows.sides
    return float(value + min(customers, instance.vehicles or customers) * floor)
