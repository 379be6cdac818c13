"""What a dual vector means: a pricing problem for each vehicle type, and a lower bound."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from qvrp.master.rows import Kind, Rows
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.network import Network, types_at_hand
from qvrp.problem.within import add_within
from qvrp.runtime.tolerances import FLOAT_ERROR


def pricing_problem(
    network: Network, vehicle: int, rows: Rows, duals: Floats, allowed: Bools, **fields: Any
) -> PricingProblem:
    """Customers' duals come first in ``duals``, then those of ``rows``."""
    prices = np.append(0.0, duals[: network.customers])
    others = duals[network.customers :] * rows.weights_of(vehicle)
    inside, entries, touch, rank_1 = ((rows.kinds == kind) & (others != 0) for kind in Kind)
    # A route enters a set once for each visit to it, less once for each arc within it.
    by_node = prices + others[entries] @ rows.sets[entries]
    folded = (by_node[:, None] + by_node) / 2
    if (robust := inside | entries).any():
        add_within(rows.sets[robust], np.where(inside, others, -others)[robust], folded)
    if (rows.wholes[rank_1] > 2).any():
        fields |= {"penalty_steps": rows.steps[rank_1], "penalty_wholes": rows.wholes[rank_1]}
    if len(edges := rows.listed_edges(rank_1)):
        fields["penalty_edges"] = edges
    return network.pricing_problem(
        vehicle,
        arc_costs=np.where(allowed, network.vehicles[vehicle].costs - folded, np.inf),
        prices=prices,
        reward_sets=rows.sets[touch],
        rewards=others[touch],
        penalty_sets=rows.sets[rank_1],
        penalty_memories=rows.memories[rank_1],
        penalties=-others[rank_1],
        **fields,
    )


class PricingProblems(Sequence[PricingProblem]):
    """Those of some vehicle types, each made when it is needed, since all may not fit in memory."""

    def __init__(
        self, network: Network, vehicles: list[int], make: Callable[[int], PricingProblem]
    ) -> None:
        self.vehicles, self._make = vehicles, lru_cache(types_at_hand(network.customers))(make)
        self._fleet = network.vehicles

    def __len__(self) -> int:
        return len(self.vehicles)

    def __getitem__(self, place: Any) -> Any:
        return self._make(self.vehicles[place])

    def largest_first(self) -> Iterator[PricingProblem]:
        """If any type has too many routes to list, the largest is likely to."""
        return map(self._make, sorted(self.vehicles, key=lambda k: -self._fleet[k].capacity))


def dual_value(network: Network, rows: Rows, duals: Floats) -> float:
    return float(duals[: network.customers].sum() + duals[network.customers :] @ rows.sides)


def lagrangian_bound(network: Network, rows: Rows, duals: Floats, floors: Sequence[float]) -> float:
    """A lower bound from any duals of the right signs, if labeling found no route of type k with a
    reduced cost below ``floors[k]``.

    It relies on no tolerance of the LP solver, and allows for the rounding of every sum. That grows
    with the duals, not with the costs (Fukasawa and Poirrier, 2017): a route whose true reduced
    cost is negative costs less than the duals that it collects.
    """
    customers, routes = network.customers, network.most_routes
    value = math.fsum([*duals[:customers], *(duals[customers:] * rows.sides)])
    for floor, vehicle in sorted(zip(floors, network.vehicles, strict=True), key=lambda x: x[0]):
        taken = min(routes, vehicle.count) if vehicle.drives else vehicle.count
        value, routes = value + taken * floor, routes - taken * vehicle.drives
    reach = np.maximum(rows.sets.sum(axis=1) * rows.weights.max(axis=1), np.abs(rows.sides))
    collected = np.abs(duals[:customers]).sum() + np.abs(duals[customers:]) @ reach
    terms = customers + np.count_nonzero(duals[customers:]) + 4
    # The routes of one solution share the customers, and so the duals, between them.
    return float(value - FLOAT_ERROR * terms * (collected + abs(value)))
