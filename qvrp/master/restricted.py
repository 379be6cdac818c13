"""The restricted master problem: choose routes so that each customer is visited exactly once."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from qvrp.master.duals import lagrangian_bound
from qvrp.master.lp.interface import Basis, LinearProgram, LpSolution, Matrix, NumericalTrouble
from qvrp.master.rows import Rows
from qvrp.problem import Instance, Route
from qvrp.problem.arrays import Bools, Floats, RouteTable, arc_sums, canonical, to_routes, to_table
from qvrp.runtime.tolerances import INTEGRALITY


class Contents(NamedTuple):
    """All that it takes to set a master up again where it left off."""

    rows: Rows
    table: RouteTable
    basis: Basis | None = None
    duals: Floats = np.zeros(0)  # of the first rows, customers included; smoothing starts here

    def with_columns(self, columns: Bools) -> "Contents":
        basis = self.basis and restrict(self.basis, columns, np.ones_like(self.basis.rows))
        return self._replace(table=self.table[columns], basis=basis)


class Master:
    """Column 0 is artificial. It satisfies every row on its own, at a cost above that of any
    solution of interest, so the LP always has an optimum. Only pricing can show that it must stay.
    """

    def __init__(
        self,
        instance: Instance,
        contents: Contents,
        new_lp: Callable[[], LinearProgram],
        unit: float,
        artificial_cost: float,
    ) -> None:
        """The LP sees costs divided by ``unit``, which suits its absolute tolerances."""
        self.instance = instance
        self._new_lp = new_lp
        self.unit = unit
        self.noise = 1e-6 * unit  # the LP cannot tell a reduced cost this small from 0
        self._artificial_cost = artificial_cost
        self.rows, self.table, self._basis, duals = contents
        self.costs = arc_sums(instance.distances, self.table)
        self.matrix = self._coefficients(self.table)
        self._keys = self._keys_of(self.table)
        self._lp: LinearProgram | None = None
        self._primal = self._solved = False
        self.objective = np.inf
        self.values = np.zeros(len(self.table))
        self.duals = np.append(duals, np.zeros(self.matrix.shape[1] - len(duals)))
        self.artificial = True
        self.work = 0

    def contents(self) -> Contents:
        return Contents(self.rows, self.table, self.basis(), self.duals)

    def basis(self) -> Basis | None:
        basis = self._basis if self._lp is None else self._lp.basis()
        return basis and basis.padded(len(self.table) + 1, self.matrix.shape[1])

    def solve(self) -> None:
        if self._solved:
            return
        try:
            solution = self._solve()
        except NumericalTrouble:
            self._lp, self._basis, self._primal = None, None, not self._primal
            solution = self._solve()
        self.work += self.work_of(solution)
        self._solved = True
        self.objective = solution.objective * self.unit
        self.values = solution.values[1:]
        self.artificial = solution.values[0] > INTEGRALITY
        self.duals = solution.duals * self.unit
        signed = self.duals[self.instance.customers :]
        signed[np.where(self.rows.at_least, signed, -signed) < self.noise / 1000] = 0.0

    def work_of(self, solution: LpSolution) -> int:
        """A solve's effort, in the unit of labeling's work."""
        return (solution.iterations + 20) * (int(np.count_nonzero(self.matrix)) // 3 + 3000)

    def _solve(self) -> LpSolution:
        if self._lp is not None:
            return self._lp.solve(self._primal)
        start, self._lp = self.basis(), self.build_lp()
        return self._lp.solve(self._primal, start)

    def build_lp(self) -> LinearProgram:
        lp, ones = self._new_lp(), np.ones(self.instance.customers)
        lower, upper = (np.append(ones, bounds) for bounds in self.rows.bounds)
        lp.add_rows(lower, upper, np.zeros((0, len(lower)), np.int16))
        artificial = np.append(ones, self.rows.sides).astype(np.int16)
        costs = np.append(self._artificial_cost, self.costs) / self.unit
        lp.add_columns(costs, np.vstack([artificial, self.matrix]))
        return lp

    def add_routes(self, routes: Sequence[Route], below: float = np.inf) -> int:
        """Add the new ones whose reduced cost is ``below`` so much, and return their number."""
        keyed = {self._key(route): route for route in routes}
        new = {key: route for key, route in keyed.items() if key not in self._keys}
        if not new:
            return 0
        table = to_table(list(new.values()))
        costs, matrix = arc_sums(self.instance.distances, table), self._coefficients(table)
        wanted = costs - matrix @ self.duals < below
        if not wanted.any():
            return 0
        table, costs, matrix = table[wanted], costs[wanted], matrix[wanted]
        self._keys |= dict.fromkeys(compress(new, wanted))
        if self._lp is not None:
            self._lp.add_columns(costs / self.unit, matrix)
        stacked = np.zeros((len(self._keys), max(self.table.shape[1], table.shape[1])), np.int16)
        stacked[: len(self.table), : self.table.shape[1]] = self.table
        stacked[len(self.table) :, : table.shape[1]] = table
        self.table, self.costs = stacked, np.append(self.costs, costs)
        self.matrix = np.vstack([self.matrix, matrix])
        self.values = np.append(self.values, np.zeros(len(table)))
        self._primal, self._solved = True, False
        return len(table)

    def add_rows(self, rows: Rows) -> None:
        matrix = rows.coefficients(self.table)
        if self._lp is not None:
            self._lp.add_rows(*rows.bounds, np.vstack([rows.sides.astype(np.int16), matrix]))
        self.rows = Rows.stack([self.rows, rows])
        self.matrix = np.hstack([self.matrix, matrix])
        self.duals = np.append(self.duals, np.zeros(len(rows)))
        self._primal = self._solved = False

    def keep(self, columns: Bools | None = None, rows: Bools | None = None) -> None:
        """Drop the other routes and the other ``self.rows``."""
        columns = np.ones(len(self.table), bool) if columns is None else columns
        rows = np.ones(len(self.rows), bool) if rows is None else rows
        if columns.all() and rows.all():
            return
        all_rows = np.append(np.ones(self.instance.customers, bool), rows)
        if (basis := self.basis()) is not None:
            basis = restrict(basis, columns, all_rows)
        self._lp, self._basis = None, basis
        self._solved &= not (self.values[~columns].any() or self.duals[~all_rows].any())
        self.rows, self.duals = self.rows[rows], self.duals[all_rows]
        self.table, self.costs = self.table[columns], self.costs[columns]
        self.matrix, self.values = self.matrix[columns][:, all_rows], self.values[columns]
        self._keys = dict.fromkeys(compress(self._keys, columns))

    def reduced_costs(self) -> Floats:
        active = np.flatnonzero(self.duals)
        earned: Floats = self.matrix[:, active] @ self.duals[active]
        return self.costs - earned

    def dual_value(self, duals: Floats) -> float:
        return lagrangian_bound(self.instance, self.rows, duals, 0.0)

    def slack_rows(self) -> Bools:
        """Which of ``self.rows`` the last solution could do without."""
        basis, customers = self.basis(), self.instance.customers
        assert basis is not None
        idle: Bools = basis.rows[customers:] & (self.duals[customers:] == 0)
        return idle & self._solved

    def support(self) -> tuple[RouteTable, Floats]:
        """The routes in use and their values."""
        used = self.values > INTEGRALITY / 100
        return self.table[used], self.values[used]

    def _coefficients(self, table: RouteTable) -> Matrix:
        visits = np.zeros((len(table), self.instance.customers + 1), np.int16)
        for stops in table.T[1:-1]:
            visits[np.arange(len(table)), stops] += 1
        return np.hstack([visits[:, 1:], self.rows.coefficients(table)])

    def _key(self, route: Route) -> Route:
        return canonical(route, self.instance.symmetric)

    def _keys_of(self, table: RouteTable) -> dict[Route, None]:
        return dict.fromkeys(map(self._key, to_routes(table)))


def restrict(basis: Basis, columns: Bools, rows: Bools) -> Basis:
    """The basis of a smaller master, of the right size. The solver repairs it if it is singular."""
    kept = Basis(basis.columns[np.append(True, columns)], basis.rows[rows])
    missing = len(kept.rows) - int(kept.columns.sum() + kept.rows.sum())
    kept.rows[np.flatnonzero(~kept.rows)[::-1][: max(missing, 0)]] = True
    kept.columns[np.flatnonzero(kept.columns)[: max(-missing, 0)]] = False
    return kept
