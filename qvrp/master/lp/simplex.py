"""The phases of the simplex method, each on a tableau over the most promising columns.

An optimum is checked against the program itself. What fails that check is ``NumericalTrouble``.
"""

from functools import cache

import numpy as np

from qvrp.master.lp.interface import Basis, NumericalTrouble
from qvrp.master.lp.pivoting import FEASIBLE, OPTIMAL, dual_steps, primal_steps, worst_row
from qvrp.master.lp.tableau import (
    WORK,
    Program,
    Tableau,
    find_duals,
    find_values,
    restock,
    tableau_of,
)
from qvrp.problem.arrays import Floats
from qvrp.runtime.stop import Stop

# Columns with a line, for each row, and the pivots before they are chosen again.
_PRIMAL_LINES, _PRIMAL_PIVOTS = 1.2, 180
_DUAL_LINES, _DUAL_PIVOTS = 0.8, 80
_PROBING_LINES = 2.0

_VALUE_NUDGE, _COST_NUDGE = 1e-6, 1e-5  # against stalling in a degenerate basis
_CALMING = 0.4  # of the nudges after each phase, since the next one has to mend what they did
_EASING = 1e-4
_MOST_PHASES = 16


class Simplex:
    """One solve. Its ``tableau`` is replaced by a fresh one if rounding errors pile up."""

    def __init__(self, program: Program, tableau: Tableau, stop: Stop) -> None:
        self._program, self.tableau, self._stop = program, tableau, stop
        self._rows = len(program.sides)
        self._signs = 1.0 * program.rises - program.falls
        self._nudging = 1.0
        self._rounds_left = 50 + 2 * self._rows

    def optimise(self) -> Floats:
        """Returns the duals.

        Inequalities are eased at first. Of all optimal duals, that finds those with the least
        weight on cuts, under which labeling is quickest.
        """
        program, easing = self._program, _EASING * self._signs[: self._rows] * _jitter(self._rows)
        self._program = program._replace(sides=program.sides + easing)
        duals, self._program = self._alternate(), program
        if find_values(program, self.tableau) < FEASIBLE and not self._infeasible():
            return duals
        return self._alternate()

    def prepare_probes(self) -> None:
        """Give lines to many columns, which cost a probe little, and weigh the rows."""
        find_values(self._program, self.tableau)
        reduced = self._price(self._program.costs)[1]
        reduced += self._shifts(reduced)
        self._restock(self._slopes(reduced), reduced, _PROBING_LINES * self._rows)
        dual_steps(self._program, self.tableau, 0)

    def _alternate(self) -> Floats:
        program = self._program
        for phase in range(_MOST_PHASES):
            self._nudging = _CALMING ** max(phase - 1, 0)
            accurate = find_values(program, self.tableau) < FEASIBLE
            if accurate and self._infeasible():
                accurate = self._dual_phase()
            elif accurate:
                duals, reduced, accurate = self._price(program.costs)
                if accurate and self._slopes(reduced).min() >= -OPTIMAL:
                    return duals
                accurate = accurate and self._primal_phase(reduced)
            if not accurate:
                work = self.tableau.counters[WORK]
                self.tableau = tableau_of(program, basis_of(program, self.tableau))
                self.tableau.counters[WORK] += work
        raise NumericalTrouble

    def _primal_phase(self, reduced: Floats) -> bool:
        """Each phase tells whether the tableau is still accurate."""
        program, tableau, rows = self._program, self.tableau, self._rows
        tableau.values[:rows] += self._nudges(_VALUE_NUDGE, rows) * self._signs[tableau.basic]
        lines, accurate = _PRIMAL_LINES * rows, True
        while accurate and (slopes := self._slopes(reduced)).min() < -OPTIMAL:
            self._restock(slopes, reduced, lines)
            if not (steps := primal_steps(program, tableau, _PRIMAL_PIVOTS)):
                raise NumericalTrouble  # the LP is unbounded
            if steps < _PRIMAL_PIVOTS and np.count_nonzero(slopes < 0) > lines:
                lines *= 2  # long routes are much alike, and a few of them do not go far
            _, reduced, accurate = self._price(program.costs)
        return accurate

    def _dual_phase(self) -> bool:
        """Costs are shifted wherever a reduced cost has the wrong sign."""
        program, tableau = self._program, self.tableau
        costs, stuck = program.costs, False
        while self._infeasible():
            _, reduced, accurate = self._price(costs)
            if not accurate:
                return False
            shifts = self._shifts(reduced)
            costs, reduced = costs + shifts, reduced + shifts
            slopes = self._mending(reduced) if stuck else self._slopes(reduced)
            self._restock(slopes, reduced, _DUAL_LINES * (1 + stuck) * self._rows)
            stuck = dual_steps(program, tableau, _DUAL_PIVOTS) < _DUAL_PIVOTS
            find_values(program, tableau)
        return True

    def _nudges(self, size: float, count: int) -> Floats:
        return self._nudging * size * _jitter(count)

    def _shifts(self, reduced: Floats) -> Floats:
        signs = self._signs
        shifts = signs * np.maximum(self._nudges(_COST_NUDGE, len(signs)) - signs * reduced, 0.0)
        shifts[self.tableau.basic] = 0.0
        return np.asarray(shifts)

    def _mending(self, reduced: Floats) -> Floats:
        """What it costs each column to mend the worst row, when no line can."""
        row, unit = worst_row(self.tableau), np.zeros(len(reduced))
        unit[self.tableau.basic[row]] = np.sign(self.tableau.values[row])
        helps = -self._price(unit)[1]
        return np.where(helps > OPTIMAL, self._slopes(reduced) / helps.clip(OPTIMAL), np.inf)

    def _infeasible(self) -> bool:
        program, basic, values = (
            self._program,
            self.tableau.basic,
            self.tableau.values[: self._rows],
        )
        allowed = np.where(values > 0, program.rises[basic], program.falls[basic])
        return bool(((np.abs(values) > FEASIBLE) & ~allowed).any())

    def _price(self, costs: Floats) -> tuple[Floats, Floats, bool]:
        """The duals, the reduced costs, and whether the tableau is still accurate."""
        duals, reduced = np.empty(self._rows), np.empty(len(costs))
        error = find_duals(self._program, self.tableau, costs, duals, reduced)
        return duals, reduced, error <= 1e-7 * (1 + np.abs(duals).max())

    def _slopes(self, reduced: Floats) -> Floats:
        """What each variable costs in the direction that it may take; infinite if there is none."""
        rising = np.where(self._program.rises, reduced, np.inf)
        return np.minimum(rising, np.where(self._program.falls, -reduced, np.inf))

    def _restock(self, slopes: Floats, reduced: Floats, lines: float) -> None:
        """Give about so many lines to the columns of least slope."""
        self._stop.check()
        self._rounds_left -= 1
        if self._rounds_left < 0:
            raise NumericalTrouble
        slopes[: self._rows] = slopes[self.tableau.basic] = np.inf
        count = int(min(lines + 8, len(self.tableau.lines) - self._rows, len(slopes) - 1))
        wanted = np.zeros(len(slopes), np.bool_)
        wanted[np.argpartition(slopes, count)[:count]] = True
        restock(self._program, self.tableau, wanted & (slopes < np.inf), reduced)


def basis_of(program: Program, tableau: Tableau) -> Basis:
    flags, rows = np.zeros(len(program.costs), np.bool_), len(program.sides)
    flags[tableau.basic] = True
    return Basis(flags[rows:], flags[:rows])


def _jitter(size: int) -> Floats:
    """Numbers between 1 and 2 that look random."""
    return _numbers(size.bit_length())[:size]


@cache
def _numbers(bits: int) -> Floats:
    return np.asarray(1 + np.arange(1 << bits) ** 2 * 0.6180339887498949 % 1, np.float64)
