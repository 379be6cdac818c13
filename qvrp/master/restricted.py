"""The restricted master problem: choose routes so that each customer is visited exactly once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.master.coefficients import subtract_earnings, summarise
from qvrp.master.duals import dual_value
from qvrp.master.lp.interface import Basis, LinearProgram, LpSolution, Matrix, NumericalTrouble
from qvrp.master.rows import Rows
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.runtime.stop import Stopped
from qvrp.runtime.tolerances import INTEGRALITY


class Contents(NamedTuple):
    """All that it takes to set a master up again where it left off."""

    rows: Rows
    columns: Columns
    basis: Basis | None = None
    duals: Floats = np.zeros(0)  # of the first rows, customers included; the box starts here

    def with_columns(self, kept: Bools) -> "Contents":
        basis = self.basis and self.basis.restricted(_with_extras(kept, self.basis))
        return self._replace(columns=self.columns[kept], basis=basis)


class Described(NamedTuple):
    """Columns as the master's present rows see them."""

    columns: Columns
    costs: Floats
    matrix: Matrix
    keys: NDArray[np.uint64]  # they tell the columns apart

    def least_reduced_cost(self, duals: Floats) -> float:
        """At most 0."""
        return float(_reduced(self.costs, self.matrix, duals).min(initial=0.0))


class Master:
    """Column 0 is artificial. It satisfies every row on its own, at a cost above that of any
    solution of interest, so the LP always has an optimum. Only pricing can show that it must stay.

    Then come two columns for each customer, which buy and sell its visit. They are shut, unless a
    ``box`` opens them at prices that keep the customer's dual within a range.
    """

    def __init__(
        self,
        network: Network,
        contents: Contents,
        new_lp: Callable[[int, bool], LinearProgram],
        unit: float,
        artificial_cost: float,
    ) -> None:
        """The LP sees costs divided by ``unit``, which suits its absolute tolerances.

        ``new_lp`` is told the number of rows, and whether an LP has failed on this master.
        """
        self.network = network
        self._new_lp = new_lp
        self.unit = unit
        self.noise = 1e-6 * unit  # the LP cannot tell a reduced cost this small from 0
        self._artificial_cost = artificial_cost
        self._mirrored = np.array([vehicle.symmetric for vehicle in network.vehicles])
        self.rows, self.columns, self._basis, duals = contents
        _, self.costs, self.matrix, self._keys = self.describe(self.columns)
        self._lp: LinearProgram | None = None
        self._primal = self._solved = self._troubled = False
        self.objective = np.inf
        self.values = np.zeros(len(self.columns))
        self.duals = np.append(duals, np.zeros(self.matrix.shape[1] - len(duals)))
        self.artificial = True
        self.work = 0
        self._extras = 1 + 2 * network.customers
        self._box: Floats | None = None
        self._fence: Floats | None = None
        self._leaning = np.zeros(self._extras - 1)  # the values of the box's columns

    @property
    def pressing(self) -> float:
        """How many visits the last solution buys or sells at the box, but not at the fence."""
        inner = self._fence is None or self._box is None or self._box < self._fence
        total = float(self._leaning.sum(where=inner))
        return total if total > INTEGRALITY / 100 else 0.0

    @property
    def lacking(self) -> float:
        """And at either. By so much it fails to visit each customer once."""
        return float(self._leaning.sum())

    def box(self, ranges: tuple[Floats, Floats] | None) -> None:
        """Keep the customers' duals between two vectors, or free them as far as the fence."""
        box = self._fence if ranges is None else np.append(ranges[1], -ranges[0]) / self.unit
        if box is self._box:
            return
        self._solved &= ranges is None and not self.pressing
        self._box = box if box is None or self._fence is None else np.minimum(box, self._fence)
        if self._lp is not None:
            self._set_box(self._lp)
        self._primal = ranges is not None

    def fence(self, up: bool) -> None:
        """Let no later box pass the present one, or take that fence down."""
        self._fence = self._box if up else None
        self.box(None)

    def _set_box(self, lp: LinearProgram) -> None:
        if self._box is None:
            lp.set_columns(1, np.zeros(self._extras - 1), 0.0)
        else:
            lp.set_columns(1, self._box, np.inf)

    def contents(self) -> Contents:
        return Contents(self.rows, self.columns, self.basis(), self.duals)

    def basis(self) -> Basis | None:
        basis = self._basis if self._lp is None else self._lp.basis()
        return basis and basis.padded(len(self.columns) + self._extras, self.matrix.shape[1])

    def solve(self) -> None:
        if self._solved:
            return
        solution = self._solve_somehow()
        self.work += solution.work
        self._solved = True
        self.objective = solution.objective * self.unit
        self.values = solution.values[self._extras :]
        self._leaning = solution.values[1 : self._extras]
        self._leaning = self._leaning * (self._leaning.sum() > INTEGRALITY / 100)
        self.artificial = solution.values[0] > INTEGRALITY
        self.duals = solution.duals * self.unit
        signed = self.duals[self.network.customers :]
        signed[np.where(self.rows.at_least, signed, -signed) < self.noise / 1000] = 0.0

    def _solve_somehow(self) -> LpSolution:
        """From the last basis, or else afresh by either method. A solver that failed is dropped."""
        retries = 2
        while True:
            try:
                return self._solve()
            except (NumericalTrouble, Stopped) as failure:
                self._troubled |= self._box is None  # a box can make the LP unbounded
                self._lp = self._basis = self._box = self._fence = None
                self._primal = not self._primal
                if (retries := retries - 1) < 0 or isinstance(failure, Stopped):
                    raise

    def _solve(self) -> LpSolution:
        if self._lp is not None:
            return self._lp.solve(self._primal)
        start, self._lp = self.basis(), self.build_lp()
        return self._lp.solve(self._primal, start)

    def build_lp(self) -> LinearProgram:
        lp = self._new_lp(self.matrix.shape[1], self._troubled)
        ones = np.ones(self.network.customers)
        lower, upper = (np.append(ones, bounds) for bounds in self.rows.bounds)
        lp.add_rows(lower, upper, np.zeros((0, len(lower)), np.int16))
        artificial = np.append(ones, self.rows.sides).astype(np.int16)
        visits = np.eye(len(ones), len(lower), dtype=np.int16)
        costs = (
            np.concatenate([[self._artificial_cost], 0 * ones, 0 * ones, self.costs]) / self.unit
        )
        lp.add_columns(costs, np.vstack([artificial, visits, -visits, self.matrix]))
        self._set_box(lp)
        return lp

    def add_columns(self, columns: Columns) -> int:
        return self.add_described(self.describe(columns))

    def add_described(self, described: Described, below: float = np.inf) -> int:
        """Add the new ones whose reduced cost is ``below`` so much, and return their number."""
        columns, costs, matrix, keys = described
        if not len(columns):
            return 0
        wanted = _reduced(costs, matrix, self.duals) < below
        known = set(self._keys.tolist())
        for index, key in enumerate(keys.tolist()):
            wanted[index] &= key not in known
            known.add(key)
        if not wanted.any():
            return 0
        if self._lp is not None:
            self._lp.add_columns(costs[wanted] / self.unit, matrix[wanted])
        self.columns = Columns.stack([self.columns, columns[wanted]])
        self.costs = np.append(self.costs, costs[wanted])
        self._keys = np.append(self._keys, keys[wanted])
        self.matrix = np.vstack([self.matrix, matrix[wanted]])
        self.values = np.append(self.values, np.zeros(wanted.sum()))
        self._primal, self._solved = True, False
        return int(wanted.sum())

    def add_rows(self, rows: Rows) -> None:
        matrix = rows.coefficients(self.columns)
        if self._lp is not None:
            self._lp.add_rows(*rows.bounds, self.with_extras(rows, matrix))
        self.rows = Rows.stack([self.rows, rows])
        self.matrix = np.hstack([self.matrix, matrix])
        self.duals = np.append(self.duals, np.zeros(len(rows)))
        self._primal = self._solved = False

    def with_extras(self, rows: Rows, matrix: Matrix) -> Matrix:
        """The coefficients of new rows in all of the LP's columns, given those in the routes."""
        extras = np.zeros((self._extras, len(rows)), np.int16)
        extras[0] = rows.sides
        return np.vstack([extras, matrix])

    def keep(self, columns: Bools | None = None, rows: Bools | None = None) -> None:
        """Drop the other routes and the other ``self.rows``."""
        columns = np.ones(len(self.columns), bool) if columns is None else columns
        rows = np.ones(len(self.rows), bool) if rows is None else rows
        if columns.all() and rows.all():
            return
        all_rows = np.append(np.ones(self.network.customers, bool), rows)
        if (basis := self.basis()) is not None:
            basis = basis.restricted(_with_extras(columns, basis), all_rows)
        self._lp, self._basis = None, basis
        if self.values[~columns].any():
            self._primal = self._solved = False
        self._solved &= not self.duals[~all_rows].any()
        if not rows.all():
            self.rows, self.duals = self.rows[rows], self.duals[all_rows]
            self.matrix = self.matrix.compress(all_rows, axis=1)
        self.columns, self.costs = self.columns[columns], self.costs[columns]
        self.matrix, self.values = self.matrix[columns], self.values[columns]
        self._keys = self._keys[columns]

    def reduced_costs(self, others: Columns | None = None) -> Floats:
        if others is None:
            return _reduced(self.costs, self.matrix, self.duals)
        _, costs, matrix, _ = self.describe(others)
        return _reduced(costs, matrix, self.duals)

    def dual_value(self, duals: Floats) -> float:
        return dual_value(self.network, self.rows, duals)

    def slack_rows(self) -> Bools:
        """Which of ``self.rows`` the last solution could do without."""
        basis, customers = self.basis(), self.network.customers
        assert basis is not None
        idle: Bools = basis.rows[customers:] & (self.duals[customers:] == 0)
        return idle & self._solved

    def support(self) -> tuple[Columns, Floats]:
        """The routes in use and their values."""
        used = self.values > INTEGRALITY / 100
        return self.columns[used], self.values[used]

    @property
    def elementary(self) -> Bools:
        return np.asarray(self.matrix[:, : self.network.customers].max(axis=1, initial=0) <= 1)

    @property
    def estimates_cheaply(self) -> bool:
        """Whether the LP that this master now gets has estimates that cost less than a solve."""
        return self._new_lp(self.matrix.shape[1], self._troubled).estimates_cheaply

    def describe(self, columns: Columns) -> Described:
        visits = np.zeros((len(columns), self.network.customers), np.int16)
        keys = columns.types.astype(np.uint64) + np.uint64(1)
        summarise(columns.table, self._mirrored[columns.types], visits, keys)
        matrix = np.hstack([visits, self.rows.coefficients(columns)])
        return Described(columns, self.network.costs(columns), matrix, keys)


def _reduced(costs: Floats, matrix: Matrix, duals: Floats) -> Floats:
    reduced = costs.copy()
    subtract_earnings(matrix, duals, reduced)
    return reduced


def _with_extras(kept: Bools, basis: Basis) -> Bools:
    return np.append(np.ones(len(basis.columns) - len(kept), np.bool_), kept)
