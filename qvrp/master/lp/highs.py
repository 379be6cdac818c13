"""The master LP on HiGHS."""

from typing import Any

import highspy
import numpy as np

from qvrp.master.lp.interface import Basis, LpSolution, Matrix, NumericalTrouble
from qvrp.problem.arrays import Floats
from qvrp.runtime.stop import Stop

_STATUS = highspy.HighsBasisStatus
_DUAL, _PRIMAL = 1, 4


class Highs:
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._lower = np.zeros(0)

    def add_columns(self, costs: Floats, matrix: Matrix) -> None:
        count = len(costs)
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *_sparse(matrix))

    def add_rows(self, lower: Floats, upper: Floats, matrix: Matrix) -> None:
        self._highs.addRows(len(lower), lower, upper, *_sparse(matrix.T))
        self._lower = np.append(self._lower, lower)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)
        self._lower[row] = lower

    def basis(self) -> Basis:
        _, basic = self._highs.getBasicVariables()
        basis = Basis(np.zeros(self._highs.getNumCol(), bool), np.zeros(len(self._lower), bool))
        basis.columns[basic[basic >= 0]] = True
        basis.rows[-1 - basic[basic < 0]] = True
        return basis

    def solve(self, primal: bool, start: Basis | None = None) -> LpSolution:
        if start is not None:
            self._set_basis(start)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL if primal else _DUAL)
        with self._stop.interrupting(self._interrupt):
            self._highs.run()
        self._stop.check()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise NumericalTrouble
        solution, info = self._highs.getSolution(), self._highs.getInfo()
        return LpSolution(
            info.objective_function_value,
            np.array(solution.col_value),
            np.array(solution.row_dual),
            info.simplex_iteration_count,
        )

    def _interrupt(self) -> None:
        """The simplex method reads its time limit at every iteration. A callback, which is how
        ``cancelSolve`` works, would take Python's lock as often."""
        self._highs.setOptionValue("time_limit", 0.0)

    def _set_basis(self, start: Basis) -> None:
        statuses = (_STATUS.kLower, _STATUS.kBasic, _STATUS.kUpper)
        rows = np.where(start.rows, 1, np.where(np.isfinite(self._lower), 0, 2))
        basis = highspy.HighsBasis()
        basis.col_status = [statuses[basic] for basic in start.columns.tolist()]
        basis.row_status = [statuses[status] for status in rows.tolist()]
        self._highs.setBasis(basis)


def _sparse(lines: Matrix) -> tuple[Any, ...]:
    """The count, starts, indices and values of the non-zeros, line by line."""
    line, index = np.nonzero(lines)
    starts = np.searchsorted(line, np.arange(len(lines)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), lines[line, index] * 1.0
