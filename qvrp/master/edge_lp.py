"""The LP over edges: each customer has two, and capacity cuts hold. It knows nothing of routes.

It is weaker than the master, but quick at any size, and its duals suit the master too: no route has
a negative reduced cost under them.
"""

import math
from typing import Any

import highspy
import numpy as np

from qvrp.master.lp.highs import new_highs, run
from qvrp.master.rows import Kind, Rows
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.problem.network import Network
from qvrp.runtime.stop import Stop
from qvrp.runtime.tolerances import FLOAT_ERROR

_NEAREST = 6  # a customer's edges at the start; pricing brings in the others
_PATIENCE = 3  # rounds that a cut may stay idle


class EdgeLp:
    """Its first cut is the set of all customers, which holds the limits on the number of routes."""

    def __init__(
        self, network: Network, least_routes: int, dearest: float, unit: float, stop: Stop
    ) -> None:
        """Edges cost at most ``dearest``. That is a relaxation, and keeps the LP feasible."""
        self._unit, self._stop, self._customers = unit, stop, network.customers
        self._costs = np.minimum(np.minimum(network.cheapest, network.cheapest.T), dearest)
        nodes = len(self._costs)
        self._highs: Any = new_highs()
        self._ends = np.zeros((2, 0), np.int64)
        self._listed = np.eye(nodes, dtype=np.bool_)
        self._sets, self._needed = np.zeros((0, nodes), np.bool_), np.zeros(0)
        self._idle = np.zeros(0, np.int64)
        self._most_routes = network.most_routes
        self._duals = np.zeros(0)
        self._highs.addRows(nodes - 1, *np.full((2, nodes - 1), 2.0), 0, [], [], [])
        self.add_cuts(np.arange(nodes)[None] > 0, np.array([least_routes]))
        self._highs.changeRowBounds(nodes - 1, 2.0 * least_routes, 2.0 * network.most_routes)
        near = np.zeros_like(self._listed)
        ranks = min(_NEAREST, nodes - 1)
        np.put_along_axis(near, np.argpartition(self._costs, ranks, axis=1)[:, :ranks], True, 1)
        near[0] = True
        near[np.arange(nodes - 1), np.arange(1, nodes)] = True  # a tour, so that few routes will do
        self._add_edges(near | near.T)
        self.work = 0

    def solve(self) -> tuple[Floats, float]:
        """The flow on each edge, and a lower bound. Edges that would lower the value join after."""
        run(self._highs, self._stop)
        solution, (one, other) = self._highs.getSolution(), self._ends
        self.work += (
            (self._highs.getInfo().simplex_iteration_count + 50) * self._highs.getNumNz() // 4
        )
        flows = np.zeros(self._costs.shape)
        flows[one, other] = flows[other, one] = np.maximum(solution.col_value, 0.0)
        self._duals = np.array(solution.row_dual) * self._unit
        np.maximum(self._duals[self._customers + 1 :], 0.0, out=self._duals[self._customers + 1 :])
        reduced = self._reduced_costs()
        bound = self._bound(reduced)
        basic = np.array(self._highs.getBasis().row_status) == highspy.HighsBasisStatus.kBasic
        self._idle = (self._idle + 1) * basic[self._customers :]
        self._drop_idle_cuts()
        reduced[self._listed] = 0.0
        best = np.zeros_like(self._listed)
        np.put_along_axis(best, np.argpartition(reduced, 2, axis=1)[:, :2], True, axis=1)
        self.priced_out = not self._add_edges((best | best.T) & (reduced < -1e-6 * self._unit))
        return flows, bound

    def add_cuts(self, sets: Bools, needed: Ints) -> None:
        cut, edge = np.nonzero(sets[:, self._ends[0]] != sets[:, self._ends[1]])
        starts = np.searchsorted(cut, np.arange(len(sets))).astype(np.int32)
        sides = 2.0 * needed, np.full(len(sets), np.inf)
        self._highs.addRows(
            len(sets), *sides, len(edge), starts, edge.astype(np.int32), np.ones(len(edge))
        )
        self._sets, self._needed = np.vstack([self._sets, sets]), np.append(self._needed, needed)
        self._idle = np.append(self._idle, np.zeros(len(sets), np.int64))
        self._duals = np.append(self._duals, np.zeros(len(sets)))

    def for_master(self) -> tuple[Rows, Floats, Floats]:
        """The rows that bind, their duals, and the customers'. An edge's bound is a row too."""
        duals, reduced = 2 * self._duals, self._reduced_costs()
        prices, cuts = duals[: self._customers], duals[self._customers :]
        binding = cuts > 0
        binding[0] = False
        ends = np.argwhere(np.triu(reduced[1:, 1:] < -1e-6 * self._unit, 1)) + 1
        pairs = np.zeros((len(ends), len(reduced)), np.bool_)
        np.put_along_axis(pairs, ends, True, axis=1)
        routes = self._needed[0] if cuts[0] >= 0 else self._most_routes
        rows = [
            Rows.of(Kind.ENTRIES, self._sets[:1], routes, at_least=bool(cuts[0] >= 0), is_cut=True),
            Rows.of(
                Kind.ENTRIES, self._sets[binding], self._needed[binding], at_least=True, is_cut=True
            ),
            Rows.of(Kind.INSIDE, pairs, 1, at_least=False, is_cut=True),
        ]
        return Rows.stack(rows), np.concatenate([cuts[:1], cuts[binding], reduced[*ends.T]]), prices

    def _reduced_costs(self) -> Floats:
        cuts = self._duals[self._customers :]
        sets, cuts = self._sets[cuts != 0].astype(float), cuts[cuts != 0]
        by_node = np.append(0.0, self._duals[: self._customers]) + cuts @ sets
        reduced: Floats = (sets.T * (2 * cuts)) @ sets
        reduced += self._costs
        reduced -= by_node
        reduced -= by_node[:, None]
        np.fill_diagonal(reduced, 0.0)
        return reduced

    def _bound(self, reduced: Floats) -> float:
        """Lagrangian, over all edges: it holds whatever the LP solver's tolerances."""
        prices, cuts = self._duals[: self._customers], self._duals[self._customers :]
        sides = np.append(self._needed[0] if cuts[0] >= 0 else self._most_routes, self._needed[1:])
        gains = reduced.sum(where=reduced < 0) / 2 + reduced[0].sum(where=reduced[0] < 0)
        value = 2 * math.fsum([*prices, *(cuts * sides)]) + gains
        size = np.abs(prices).sum() + np.abs(cuts) @ self._sets.sum(axis=1) + abs(value) - gains
        return float(value - 8 * FLOAT_ERROR * (len(reduced) + len(cuts)) * size)

    def _add_edges(self, wanted: Bools) -> int:
        one, other = np.nonzero(np.triu(wanted & ~self._listed))
        self._listed[one, other] = self._listed[other, one] = True
        rows = np.vstack([np.eye(len(wanted), dtype=np.bool_)[1:], self._sets]).T
        edge, row = np.nonzero(rows[one] != rows[other])
        starts = np.searchsorted(edge, np.arange(len(one))).astype(np.int32)
        bounds = np.zeros(len(one)), np.where(one == 0, np.inf, 1.0)
        entries = len(row), starts, row.astype(np.int32), np.ones(len(row))
        self._highs.addCols(len(one), self._costs[one, other] / self._unit, *bounds, *entries)
        self._ends = np.hstack([self._ends, [one, other]])
        return len(one)

    def _drop_idle_cuts(self) -> None:
        self._idle[0] = 0
        kept = self._idle < _PATIENCE
        dropped = (np.flatnonzero(~kept) + self._customers).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._sets, self._needed, self._idle = (
            self._sets[kept],
            self._needed[kept],
            self._idle[kept],
        )
        self._duals = np.delete(self._duals, dropped)
