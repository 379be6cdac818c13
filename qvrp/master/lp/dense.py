"""The master LP on a dense tableau over its most promising columns.

A master has few rows, and cuts fill its basis's inverse, so sparse factors gain nothing on it.
The answer is checked against the LP itself; what fails the check is ``NumericalTrouble``.
"""

from functools import cache

import numpy as np

from qvrp.master.lp.interface import Basis, LinearProgram, LpSolution, Matrix, NumericalTrouble
from qvrp.master.lp.pivoting import FEASIBLE, OPTIMAL, dual_steps, primal_steps, worst_row
from qvrp.master.lp.tableau import (
    LINES,
    WORK,
    Program,
    Tableau,
    factorise,
    find_duals,
    find_values,
    restock,
)
from qvrp.problem.arrays import Floats
from qvrp.runtime.compiled import aligned
from qvrp.runtime.stop import Stop

# Columns with a line, for each row, and the pivots before they are chosen again.
_PRIMAL_LINES, _PRIMAL_PIVOTS = 0.4, 70
_DUAL_LINES, _DUAL_PIVOTS = 0.8, 80
_ESTIMATE_PIVOTS = 24

_VALUE_NUDGE, _COST_NUDGE = 1e-6, 1e-5  # against stalling in a degenerate basis
_ENTRIES_IN_WORK, _SOLVE_WORK = 30, 100_000  # of the tableau, in a unit; and for any solve
_EASING = 1e-4
_MOST_PHASES = 12


class DenseSimplex(LinearProgram):
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        nothing = np.zeros(0, np.bool_)
        self._program = Program(
            np.zeros((0, 0), np.int16), np.zeros(0), np.zeros(0), nothing, nothing
        )
        self._tableau: Tableau | None = None
        self._start = Basis(nothing, nothing)  # of the next tableau
        self._kept: tuple[Basis, Tableau] | None = None  # for many solves from one start
        self._rounds_left = 0

    def add_columns(self, costs: Floats, matrix: Matrix) -> None:
        program, count = self._program, len(costs)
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
        first += len(self._program.sides)
        self._program.costs[first : first + len(costs)] = costs
        self._program.rises[first : first + len(costs)] = upper > 0

    def basis(self) -> Basis:
        columns, rows = self._program.matrix.shape
        if self._tableau is None:
            return self._start.padded(columns, rows)
        flags = np.zeros(rows + columns, np.bool_)
        flags[self._tableau.basic] = True
        return Basis(flags[rows:], flags[:rows])

    def solve(self, primal: bool, start: Basis | None = None) -> LpSolution:
        """The basis itself tells which method it needs.

        Inequalities are eased at first. Of all optimal duals, that finds those with the least
        weight on cuts, which can otherwise be so great that labeling chokes on them.
        """
        program, tableau = self._program, self._begin(start)
        sides, rows = program.sides.copy(), len(program.sides)
        signs = 1.0 * program.rises[:rows] - program.falls[:rows]
        program.sides[:] += _EASING * signs * _jitter(rows)
        try:
            tableau, duals = self._optimised(tableau)
        finally:
            program.sides[:] = sides
        if find_values(program, tableau) >= FEASIBLE or self._infeasible(tableau):
            tableau, duals = self._optimised(tableau)
        values = np.zeros(len(program.costs))
        values[tableau.basic] = tableau.values[:rows]
        objective, work = self._account(tableau)
        return LpSolution(objective, values[rows:].clip(0), duals, work)

    def _optimised(self, tableau: Tableau) -> tuple[Tableau, Floats]:
        """A tableau that is optimal, and its duals."""
        program = self._program
        for _ in range(_MOST_PHASES):
            sound = find_values(program, tableau) < FEASIBLE
            if sound and self._infeasible(tableau):
                self._dual_phase(tableau)
                continue
            duals, reduced, accurate = self._price(tableau, program.costs)
            if not (sound and accurate):
                work, tableau = tableau.counters[WORK], self._factorised(self.basis())
                tableau.counters[WORK] += work
                self._tableau = tableau
            elif self._slopes(reduced).min() < -OPTIMAL:
                self._primal_phase(tableau, reduced)
            else:
                return tableau, duals
        raise NumericalTrouble

    def estimate(self, start: Basis) -> tuple[float, int]:
        tableau = self._begin(start)
        find_values(self._program, tableau)
        self._dual_phase(tableau, _ESTIMATE_PIVOTS)
        return self._account(tableau)

    def _account(self, tableau: Tableau) -> tuple[float, int]:
        """The objective, and the work since the last account."""
        objective = self._program.costs[tableau.basic] @ tableau.values[: len(tableau.basic)]
        work, tableau.counters[WORK] = int(tableau.counters[WORK]), 0
        return float(objective), _SOLVE_WORK + work // _ENTRIES_IN_WORK

    def _begin(self, start: Basis | None) -> Tableau:
        self._rounds_left = 50 + 2 * len(self._program.sides)
        if start is None:
            self._tableau = self._tableau or self._factorised(self.basis())
        elif self._kept is not None and self._kept[0] is start and self._tableau is not None:
            for target, source in zip(self._tableau, self._kept[1], strict=True):
                target[: len(source)] = source
        else:
            self._tableau = tableau = self._factorised(start)
            used = tableau._replace(lines=tableau.lines[: tableau.counters[LINES]])
            self._kept = start, Tableau._make(map(np.copy, used))
            self._kept[1].counters[WORK] = 0
        return self._tableau

    def _factorised(self, basis: Basis) -> Tableau:
        tableau = _empty_tableau(rows := len(basis.rows))
        factorise(self._program, tableau, rows + np.flatnonzero(basis.columns), ~basis.rows)
        return tableau

    def _primal_phase(self, tableau: Tableau, reduced: Floats) -> None:
        program, rows = self._program, len(tableau.basic)
        signs = 1.0 * program.rises[tableau.basic] - program.falls[tableau.basic]
        tableau.values[:rows] += _VALUE_NUDGE * signs * _jitter(rows)
        share = _PRIMAL_LINES
        while (slopes := self._slopes(reduced)).min() < -OPTIMAL:
            self._restock(tableau, slopes, reduced, share)
            if not (steps := primal_steps(program, tableau, _PRIMAL_PIVOTS)):
                raise NumericalTrouble  # the LP is unbounded
            if steps < _PRIMAL_PIVOTS and np.count_nonzero(slopes < 0) > share * rows:
                share = min(2 * share, _most_lines(rows))
            _, reduced, accurate = self._price(tableau, program.costs)
            if not accurate:
                return

    def _dual_phase(self, tableau: Tableau, only: int = 0) -> None:
        """Costs are shifted wherever a reduced cost has the wrong sign. It may end after ``only``
        so many pivots."""
        program, costs, stuck = self._program, self._program.costs.copy(), False
        signs = 1.0 * program.rises - program.falls
        least = _COST_NUDGE * _jitter(len(costs))
        while self._infeasible(tableau):
            _, reduced, accurate = self._price(tableau, costs)
            if not accurate:
                return
            shifts = signs * np.maximum(least - signs * reduced, 0.0)
            shifts[tableau.basic] = 0.0
            costs, reduced = costs + shifts, reduced + shifts
            slopes = self._slopes(reduced)
            if stuck:  # so take the columns that can mend the worst row, however dear
                row = worst_row(program, tableau)
                unit = np.zeros(len(costs))
                unit[tableau.basic[row]] = np.sign(tableau.values[row])
                helps = -self._price(tableau, unit)[1]
                slopes = np.where(helps > 1e-7, slopes / np.maximum(helps, 1e-7), np.inf)
            self._restock(tableau, slopes, reduced, _DUAL_LINES * (1 + stuck))
            steps = dual_steps(program, tableau, only or _DUAL_PIVOTS)
            if only and steps == only:
                return
            stuck = steps < _DUAL_PIVOTS
            find_values(program, tableau)

    def _infeasible(self, tableau: Tableau) -> bool:
        program, values = self._program, tableau.values[: len(tableau.basic)]
        allowed = np.where(values > 0, program.rises[tableau.basic], program.falls[tableau.basic])
        return bool(((np.abs(values) > FEASIBLE) & ~allowed).any())

    def _price(self, tableau: Tableau, costs: Floats) -> tuple[Floats, Floats, bool]:
        """The duals, the reduced costs, and whether the tableau is still accurate."""
        duals, reduced = np.empty(len(tableau.basic)), np.empty(len(costs))
        error = find_duals(self._program, tableau, costs, duals, reduced)
        return duals, reduced, error <= 1e-7 * (1 + np.abs(duals).max())

    def _slopes(self, reduced: Floats) -> Floats:
        """What each variable costs in the direction that it may take; infinite if there is none."""
        program = self._program
        rising = np.where(program.rises, reduced, np.inf)
        return np.minimum(rising, np.where(program.falls, -reduced, np.inf))

    def _restock(self, tableau: Tableau, slopes: Floats, reduced: Floats, share: float) -> None:
        self._stop.check()
        self._rounds_left -= 1
        if self._rounds_left < 0:
            raise NumericalTrouble
        rows = len(tableau.basic)
        slopes[:rows] = slopes[tableau.basic] = np.inf
        count = min(int(share * rows) + 8, len(slopes) - 1)
        wanted = np.zeros(len(slopes), np.bool_)
        wanted[np.argpartition(slopes, count)[:count]] = True
        restock(self._program, tableau, wanted & (slopes < np.inf), reduced)


def _most_lines(rows: int) -> float:
    """For each row. Long routes need many, and have few rows."""
    return 2 * _DUAL_LINES + 600 / rows


def _sides(lower: Floats | float, upper: Floats | float) -> Floats:
    return np.where(lower > -np.inf, lower, np.where(upper < np.inf, upper, 0.0))


def _empty_tableau(rows: int) -> Tableau:
    width, lines = -(-rows // 8) * 8, int((1 + _most_lines(rows)) * rows) + 10
    width += 8 * (width % 64 == 0)  # or a row's entries would share a few sets of the cache
    return Tableau(
        lines=aligned(lines * width).reshape(lines, width),
        outside=np.zeros(lines, np.int64),
        reduced=np.zeros(lines),
        norms=np.zeros(lines),
        basic=np.zeros(rows, np.int64),
        values=np.zeros(width),
        weights=np.zeros(width),
        scratch=aligned(width),
        ratios=np.empty(lines),
        places=np.zeros(rows, np.int64),
        counters=np.zeros(2, np.int64),
    )


def _jitter(size: int) -> Floats:
    """Numbers between 1 and 2 that look random."""
    return _numbers(size.bit_length())[:size]


@cache
def _numbers(bits: int) -> Floats:
    return 1 + np.arange(1 << bits) ** 2 * 0.6180339887498949 % 1
