"""Compact labeling for all vehicle types, at the duals of a soft master."""

from typing import NamedTuple

import numpy as np

from qvrp.master.rows import Rows
from qvrp.pricing.compact.lanes import Lanes
from qvrp.pricing.compact.search import Rough, Search, packed
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.columns import Columns
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.relaxation import Relaxation

_FRESH_ROUNDS = 5  # after so many, the cheapest arcs are chosen again


class Priced(NamedTuple):
    columns: Columns
    costs: Floats


class LargePricing:
    """Most rounds keep to each customer's cheapest arcs, and to those that were of use before."""

    def __init__(self, relaxation: Relaxation, lanes: list[Lanes], tally: Tally) -> None:
        self._relaxation, self._lanes, self._tally = relaxation, lanes, tally
        self._search, self._rounds = Search(relaxation.labeler), 0
        self._cheap: dict[int, Bools] = {}
        self._useful = np.zeros_like(relaxation.node.neighbours)
        self._useful[0] = self._useful[:, 0] = True
        #: Whether a second resource is kept to, where a type has one.
        self.both = not any(own.long for own in lanes)
        self.has_second = any(own.second for own in lanes)

    def price(
        self, rows: Rows, duals: Floats, under: float, rough: Rough | None, all_arcs: bool
    ) -> Priced:
        """The best routes through each customer, if their reduced costs are ``under`` a positive
        threshold. A search over all arcs that is not rough raises the bound."""
        relaxation, parts, costs = self._relaxation, [], []
        exact = all_arcs and not rough
        role: Role = "exact" if exact else "heuristic"
        self._rounds += 1
        with relaxation.clock.timing(f"{role} pricing"):
            problems = relaxation.pricing_problems(duals, rows=rows)
            near = packed(relaxation.node.neighbours)
            for problem in problems:
                lanes = self._lanes[problem.vehicle]
                lanes = lanes if self.both else lanes._replace(second=None)
                even = relaxation.network.vehicles[problem.vehicle].symmetric
                arcs = problem.allowed if all_arcs else self._few_arcs(problem, even)
                ways = [lanes.way(problem, arcs, side) for side in range(even, 2)]
                table, found = self._search.routes(lanes, ways, near, under, rough)
                self._useful[table[:, :-1], table[:, 1:]] = True
                if even:
                    self._useful[table[:, 1:], table[:, :-1]] = True
                parts.append(Columns.of(table, problem.vehicle))
                costs.append(found)
                relaxation.labeler.work += relaxation.tuning.arc_work // 2 * arcs.size
        self._tally.rounds[role] += len(problems)
        if exact:
            relaxation.prove(problems, duals, [float(x.min(initial=0.0)) for x in costs], rows)
            relaxation.priced = None  # arcs are fixed only by what the node's own labeling finds
        return Priced(Columns.stack([Columns.of([]), *parts]), np.concatenate([[], *costs]))

    def _few_arcs(self, problem: PricingProblem, even: bool) -> Bools:
        if problem.vehicle not in self._cheap or self._rounds % _FRESH_ROUNDS == 0:
            costs = np.where(problem.allowed, problem.arc_costs, np.inf)
            degree = self._relaxation.tuning.large_degree * (2 if problem.timing else 1)
            degree = min(degree, problem.customers)
            cheap = costs <= np.partition(costs, degree, axis=1)[:, degree, None]
            if not even:
                cheap |= costs <= np.partition(costs, degree, axis=0)[degree]
            self._cheap[problem.vehicle] = cheap | cheap.T if even else cheap
        return np.asarray((self._cheap[problem.vehicle] | self._useful) & problem.allowed)
