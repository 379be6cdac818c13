"""The master LP on GLOP.

It is driven through MathOpt's protocol buffers. Unlike pywraplp they take a starting basis, and
whole arrays in one call.
"""

from typing import Any

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk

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

_BASIC = solution_pb2.BASIS_STATUS_BASIC
_AT_LOWER = solution_pb2.BASIS_STATUS_AT_LOWER_BOUND
_AT_UPPER = solution_pb2.BASIS_STATUS_AT_UPPER_BOUND
_FIXED = solution_pb2.BASIS_STATUS_FIXED_VALUE
_FREE = solution_pb2.BASIS_STATUS_FREE


def _parameters(primal: bool, most_iterations: int | None) -> Any:
    parameters = parameters_pb2.SolveParametersProto(iteration_limit=most_iterations)
    glop = parameters.glop
    glop.use_preprocessing = False  # presolve would discard the basis
    glop.use_scaling = False  # coefficients are small whole numbers, and the master scales costs
    glop.use_dual_simplex = not primal
    glop.change_status_to_imprecise = False  # bounds are computed from the duals, not trusted
    return parameters


class Glop(LinearProgram):
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self._solver = solver.new(
            parameters_pb2.SOLVER_TYPE_GLOP,
            model_pb2.ModelProto(),
            parameters_pb2.SolverInitializerProto(),
        )
        self._columns = self._nonzeros = 0
        self._lower, self._upper = np.zeros(0), np.zeros(0)
        self._fixed = slice(0, 0)
        self._solution: Any = None

    def add_columns(self, costs: Floats, matrix: Matrix) -> None:
        update = model_update_pb2.ModelUpdateProto()
        ids = range(self._columns, self._columns + len(costs))
        update.new_variables.ids.extend(ids)
        update.new_variables.lower_bounds.extend([0.0] * len(ids))
        update.new_variables.upper_bounds.extend([np.inf] * len(ids))
        update.new_variables.integers.extend([False] * len(ids))
        update.objective_updates.linear_coefficients.ids.extend(ids)
        update.objective_updates.linear_coefficients.values.extend(costs.tolist())
        self._update(update, matrix, 0, self._columns)
        self._columns += len(ids)

    def add_rows(self, lower: Floats, upper: Floats, matrix: Matrix) -> None:
        update = model_update_pb2.ModelUpdateProto()
        first = len(self._lower)
        update.new_linear_constraints.ids.extend(range(first, first + len(lower)))
        update.new_linear_constraints.lower_bounds.extend(lower.tolist())
        update.new_linear_constraints.upper_bounds.extend(upper.tolist())
        self._update(update, matrix, first, 0)
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)

    def _update(self, update: Any, matrix: Matrix, first_row: int, first_column: int) -> None:
        by_row = np.ascontiguousarray(matrix.T)
        rows, columns = np.divmod(np.flatnonzero(by_row != 0), max(len(matrix), 1))
        self._nonzeros += len(rows)
        entries = update.linear_constraint_matrix_updates
        entries.row_ids.extend((rows + first_row).tolist())
        entries.column_ids.extend((columns + first_column).tolist())
        entries.coefficients.extend(by_row[rows, columns].astype(float).tolist())
        self._solver.update(update)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        update = model_update_pb2.ModelUpdateProto()
        changes = update.linear_constraint_updates
        for bounds, bound in ((changes.lower_bounds, lower), (changes.upper_bounds, upper)):
            bounds.ids.append(row)
            bounds.values.append(bound)
        self._solver.update(update)
        self._lower[row], self._upper[row] = lower, upper

    def set_columns(self, first: int, costs: Floats, upper: float) -> None:
        update, ids = model_update_pb2.ModelUpdateProto(), range(first, first + len(costs))
        objective, bounds = (
            update.objective_updates.linear_coefficients,
            update.variable_updates.upper_bounds,
        )
        for changes, values in ((objective, costs.tolist()), (bounds, [upper] * len(ids))):
            changes.ids.extend(ids)
            changes.values.extend(values)
        self._solver.update(update)
        self._fixed = slice(first, first + len(costs) * (upper == 0))

    def basis(self) -> Basis:
        basis = self._solution.basis
        return Basis(
            np.array(basis.variable_status.values[:]) == _BASIC,
            np.array(basis.constraint_status.values[:]) == _BASIC,
        )

    def solve(self, primal: bool, start: Basis | None = None) -> LpSolution:
        request = model_parameters_pb2.ModelSolveParametersProto()
        request.variable_values_filter.skip_zero_values = True
        request.reduced_costs_filter.filter_by_ids = True
        if start is not None:
            self._write_basis(start, request.initial_basis)
        # GLOP can stall in a degenerate basis. The master then starts afresh, with no limit.
        warm = start is not None or self._solution is not None
        most_iterations = 1000 + 10 * len(self._lower) if warm else None
        interrupter = SolveInterrupter()
        try:
            with self._stop.interrupting(interrupter.interrupt):
                result = self._solver.solve(
                    _parameters(primal, most_iterations),
                    request,
                    None,
                    callback_pb2.CallbackRegistrationProto(),
                    None,
                    interrupter.pybind_interrupter,
                )
        except StatusNotOk as error:  # how MathOpt reports GLOP's ABNORMAL
            raise NumericalTrouble from error
        self._stop.check()
        if result.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
            raise NumericalTrouble
        self._solution = result.solutions[0]
        found = self._solution.primal_solution
        values = np.zeros(self._columns)
        values[found.variable_values.ids[:]] = found.variable_values.values[:]
        duals = np.array(self._solution.dual_solution.dual_values.values[:])
        work = sparse_work(result.solve_stats.simplex_iterations, self._nonzeros)
        return LpSolution(found.objective_value, values, duals, work)

    def _write_basis(self, basis: Basis, target: Any) -> None:
        lower, upper = self._lower, self._upper
        rows = np.select(
            [basis.rows, lower == upper, np.isfinite(lower), np.isfinite(upper)],
            [_BASIC, _FIXED, _AT_LOWER, _AT_UPPER],
            _FREE,
        )
        columns = np.where(basis.columns, _BASIC, _AT_LOWER)
        columns[self._fixed] = np.where(basis.columns[self._fixed], _BASIC, _FIXED)
        for field, statuses in (
            (target.constraint_status, rows),
            (target.variable_status, columns),
        ):
            field.ids.extend(range(len(statuses)))
            field.values.extend(statuses.tolist())
