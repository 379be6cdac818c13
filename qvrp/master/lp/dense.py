"""The master LP on a dense tableau.

A master has few rows, and cuts fill its basis's inverse, so sparse factors gain nothing on it.
"""

import numpy as np

from qvrp.master.lp.interface import Basis, LinearProgram, LpSolution, Matrix
from qvrp.master.lp.pivoting import Pending, probing_steps
from qvrp.master.lp.simplex import Simplex, basis_of
from qvrp.master.lp.tableau import WORK, Program, Tableau, tableau_of
from qvrp.problem.arrays import Floats
from qvrp.runtime.stop import Stop

_PROBING_PIVOTS = 40
_CHANGED_BY_PROBES = "outside", "reduced", "basic", "values", "weights", "places", "counters"
_ENTRIES_IN_WORK = 30  # of the tableau, in a unit
_SOLVE_WORK, _PROBE_WORK = 100_000, 20_000  # for any solve, and any estimate


class DenseSimplex(LinearProgram):
    estimates_cheaply = True

    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        nothing = np.zeros(0, np.bool_)
        self._program = Program(
            np.zeros((0, 0), np.int16), np.zeros(0), np.zeros(0), nothing, nothing
        )
        self._tableau: Tableau | None = None
        self._start = Basis(nothing, nothing)  # of the next tableau
        self._kept: tuple[Basis, Floats, Tableau] | None = None  # for many estimates from one start

    def add_columns(self, costs: Floats, matrix: Matrix) -> None:
        program, count, self._kept = self._program, len(costs), None
        self._program = program._replace(
            matrix=np.concatenate([program.matrix, matrix]),
            costs=np.append(program.costs, costs),
            rises=np.append(program.rises, np.ones(count, np.bool_)),
            falls=np.append(program.falls, np.zeros(count, np.bool_)),
        )

    def add_rows(self, lower: Floats, upper: Floats, matrix: Matrix) -> None:
        program, rows = self._program, len(self._program.sides)
        self._start, self._tableau, self._kept = self.basis(), None, None
        places = np.full(len(lower), rows)
        self._program = Program(
            np.hstack([program.matrix, matrix]),
            np.append(program.sides, _sides(lower, upper)),
            np.insert(program.costs, places, 0.0),
            np.insert(program.rises, places, lower == -np.inf),
            np.insert(program.falls, places, upper == np.inf),
        )

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._program.sides[row] = _sides(lower, upper)
        self._program.rises[row], self._program.falls[row] = lower == -np.inf, upper == np.inf

    def set_columns(self, first: int, costs: Floats, upper: float) -> None:
        first, self._kept = first + len(self._program.sides), None
        self._program.costs[first : first + len(costs)] = costs
        self._program.rises[first : first + len(costs)] = upper > 0

    def basis(self) -> Basis:
        if self._tableau is None:
            return self._start.padded(*self._program.matrix.shape)
        return basis_of(self._program, self._tableau)

    def solve(self, primal: bool, start: Basis | None = None) -> LpSolution:
        """The basis itself tells which method it needs."""
        if start is not None or self._tableau is None:
            self._tableau = tableau_of(self._program, start or self.basis())
        simplex = Simplex(self._program, self._tableau, self._stop)
        duals, tableau = simplex.optimise(), simplex.tableau
        self._tableau, values = tableau, np.zeros(len(self._program.costs))
        values[tableau.basic] = tableau.values[: len(duals)]
        objective, work = self._account(tableau)
        return LpSolution(objective, values[len(duals) :].clip(0), duals, _SOLVE_WORK + work)

    def estimate(self, start: Basis) -> tuple[float, int]:
        program, setting_up = self._program, 0
        if self._kept is None or self._kept[0] is not start:
            simplex = Simplex(program, tableau_of(program, start), self._stop)
            simplex.prepare_probes()
            self._kept = start, program.sides.copy(), simplex.tableau
            setting_up = self._account(simplex.tableau)[1]
        _, sides, kept = self._kept
        tableau = kept._replace(**{name: getattr(kept, name).copy() for name in _CHANGED_BY_PROBES})
        pending = Pending._make(
            np.empty((_PROBING_PIVOTS, size)) for size in kept.lines.shape[::-1]
        )
        probing_steps(program, tableau, program.sides - sides, pending)
        objective, work = self._account(tableau)
        return objective, setting_up + _PROBE_WORK + work

    def _account(self, tableau: Tableau) -> tuple[float, int]:
        """The objective, and the work since the last account."""
        objective = self._program.costs[tableau.basic] @ tableau.values[: len(tableau.basic)]
        work, tableau.counters[WORK] = int(tableau.counters[WORK]), 0
        return float(objective), work // _ENTRIES_IN_WORK


def _sides(lower: Floats | float, upper: Floats | float) -> Floats:
    return np.where(lower > -np.inf, lower, np.where(upper < np.inf, upper, 0.0))
