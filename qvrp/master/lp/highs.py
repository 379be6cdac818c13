"""The master LP on HiGHS."""

from typing import Any

import highspy
import numpy as np

from qvrp.master.lp.interface import (
    Basis,
    LinearProgram,
    LpSolution,
    Matrix,
    NumericalTrouble,
    sparse_work,
)
from qvrp.problem.arrays import Floats
from qvrp.runtime.stop import Stop

_STATUS = highspy.HighsBasisStatus
_DUAL, _PRIMAL = 1, 4


def new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_scale_strategy", 0)
    return highs


def run(highs: Any, stop: Stop) -> None:
    """Solve to optimality. A stop takes effect through the time limit, which the simplex method
    reads at every iteration; ``cancelSolve`` needs a callback, which takes Python's lock as often.
    """
    with stop.interrupting(lambda: highs.setOptionValue("time_limit", 0.0)):
        highs.run()
    stop.check()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise NumericalTrouble


class Highs(LinearProgram):
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self._highs = new_highs()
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

    def set_columns(self, first: int, costs: Floats, upper: float) -> None:
        count, places = len(costs), np.arange(first, first + len(costs), dtype=np.int32)
        self._highs.changeColsCost(count, places, costs)
        self._highs.changeColsBounds(count, places, np.zeros(count), np.full(count, upper))

    def basis(self) -> Basis:
        _, basic = self._highs.getBasicVariables()
        basis = Basis(np.zeros(self._highs.getNumCol(), bool), np.zeros(len(self._lower), bool))
        basis.columns[basic[basic >= 0]] = True
        basis.rows[-1 - basic[basic < 0]] = True
        return basis

    def solve(self, primal: bool, start: Basis | None = None) -> LpSolution:
        if start is not None:
            self._set_basis(start)
        self._highs.setOptionValue(
            "simplex_strategy",
            _PRIMAL if primal else _DUAL,
        )
        run(self._highs, self._stop)
        solution, info = self._highs.getSolution(), self._highs.getInfo()
        return LpSolution(
            info.objective_function_value,
            np.array(solution.col_value),
            np.array(solution.row_dual),
            sparse_work(info.simplex_iteration_count, self._highs.getNumNz()),
        )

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
