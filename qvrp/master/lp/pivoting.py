"""The primal and the dual simplex method on the lines of a tableau.

Both take the steepest edge, whose exact length a dense tableau gives at no cost, and use Harris's
ratio test. Each returns how many pivots it made.
"""

from typing import NamedTuple

import numpy as np

from qvrp.master.lp.tableau import (
    LINES,
    NEGLIGIBLE,
    WORK,
    Program,
    Tableau,
    add_inverse,
    exchange,
    fetch_row,
    pivot,
    subtract,
    weigh_rows,
)
from qvrp.native.compiled import inlined, kernel
from qvrp.problem.arrays import Floats

FEASIBLE = 1e-9  # how far a value may pass its bound
OPTIMAL = 1e-7  # and a reduced cost
_LEAST_PIVOT = 1e-7


class Pending(NamedTuple):
    """Pivots that the lines have not seen. Each line lacks the sum of these products."""

    columns: Floats  # [pivot, row]
    factors: Floats  # [pivot, line]


@kernel
def primal_steps(program: Program, tableau: Tableau, most: int) -> int:
    """Keeps the values feasible, until no line improves them."""
    _mark_bounds(program, tableau)
    reduced, values = tableau.reduced[: tableau.counters[LINES]], tableau.values
    for step in range(most):
        line = _steepest(reduced, tableau.norms, tableau.movable, OPTIMAL / 2, tableau.ratios)
        if line < 0:
            return step
        entries, sign = tableau.lines[line], -np.sign(reduced[line])
        row = _blocking(entries, sign, values, tableau.bounded, FEASIBLE, tableau.ratios)
        if row < 0:
            return step
        fetch_row(tableau, row, tableau.row)
        pivot(tableau, line, row, False)
    return most


@kernel
def dual_steps(program: Program, tableau: Tableau, most: int) -> int:
    """Keeps the reduced costs feasible, until the values are too or no line can mend the worst."""
    _mark_bounds(program, tableau)
    weigh_rows(tableau)
    for step in range(most):
        row = _worst_row(tableau)
        if row < 0:
            return step
        fetch_row(tableau, row, tableau.row)
        line = _mending_line(tableau, row, tableau.row)
        if line < 0:
            return step
        pivot(tableau, line, row, True)
    return most


@kernel
def probing_steps(program: Program, tableau: Tableau, change: Floats, pending: Pending) -> int:
    """Dual steps after a change of the sides, which leave the lines as they are.

    A step then takes no pass over the lines. The rows' weights are guessed, as in Harris's Devex.
    """
    _mark_bounds(program, tableau)
    add_inverse(tableau, change, tableau.values)
    lines, weights = tableau.counters[LINES], tableau.weights
    for step in range(len(pending.columns)):
        column, factors = pending.columns[step], pending.factors[step, :lines]
        row = _worst_row(tableau)
        if row < 0:
            return step
        fetch_row(tableau, row, factors)
        for old in range(step):
            if abs(pending.columns[old, row]) > NEGLIGIBLE:
                subtract(factors, pending.columns[old, row], pending.factors[old, :lines])
        line = _mending_line(tableau, row, factors)
        if line < 0:
            return step
        stored, inverse = tableau.lines[line], 1 / factors[line]
        for index in range(len(column)):
            column[index] = stored[index]
        for old in range(step):
            if abs(pending.factors[old, line]) > NEGLIGIBLE:
                subtract(column, pending.factors[old, line], pending.columns[old])
        weight = 0.0
        for other in range(lines):
            factors[other] *= inverse
            weight += factors[other] ** 2 * (tableau.outside[other] < len(tableau.basic))
        weight += inverse * inverse * (tableau.basic[row] < len(tableau.basic))
        for index in range(len(column)):
            weights[index] = max(weights[index], weight * column[index] ** 2)
        weights[row], column[row], factors[line] = weight, column[row] - 1, 1 + inverse
        subtract(tableau.reduced, tableau.reduced[line], factors)
        subtract(tableau.values, tableau.values[row] * inverse, column)
        exchange(tableau, line, row)
        tableau.counters[WORK] += (20 + step) * (len(column) + lines)
    return len(pending.columns)


@kernel
def worst_row(tableau: Tableau) -> int:
    """The one at which ``dual_steps`` has ended."""
    return _worst_row(tableau)


@inlined
def _worst_row(tableau: Tableau) -> int:
    values = tableau.values[: len(tableau.basic)]
    return _steepest(values, tableau.weights, tableau.bounded, FEASIBLE, tableau.ratios)


@inlined
def _mending_line(tableau: Tableau, row: int, entries: Floats) -> int:
    lines, sign = tableau.counters[LINES], np.sign(tableau.values[row])
    reduced, ratios = tableau.reduced, tableau.ratios
    return _blocking(entries[:lines], sign, reduced, tableau.movable, OPTIMAL / 2, ratios)


@inlined
def _mark_bounds(program: Program, tableau: Tableau) -> None:
    for line in range(tableau.counters[LINES]):
        tableau.movable[0, line] = program.rises[tableau.outside[line]]
        tableau.movable[1, line] = program.falls[tableau.outside[line]]
    for row in range(len(tableau.basic)):
        tableau.bounded[0, row] = not program.falls[tableau.basic[row]]
        tableau.bounded[1, row] = not program.rises[tableau.basic[row]]


@inlined
def _steepest(values: Floats, norms: Floats, sides: Floats, slack: float, slopes: Floats) -> int:
    """Of the values that are below 0 on the first side or above it on the second, or else -1."""
    steepest, below, above = 0, sides[0], sides[1]
    for index in range(len(values)):
        value = values[index]
        counts = (value < -slack) * below[index] + (value > slack) * above[index]
        slopes[index] = slope = counts * value * value / norms[index]
        steepest = max(steepest, _rank(slope))
    for index in range(len(values) if steepest else 0):
        if _rank(slopes[index]) == steepest:
            return index
    return -1


@inlined
def _blocking(
    entries: Floats, sign: float, values: Floats, sides: Floats, slack: float, ratios: Floats
) -> int:
    """Which value first reaches 0 on a side, as ``sign`` times the entries is taken off, or -1.

    Of those within the slack, it is the one with the largest entry. It is set to 0 if it is past.
    """
    longest, below, above = _rank(np.inf), sides[0], sides[1]
    for index in range(len(entries)):
        fall = sign * entries[index]
        counts = (fall > _LEAST_PIVOT) * below[index] + (fall < -_LEAST_PIVOT) * above[index]
        inverse = 1 / fall
        ratio = values[index] * inverse
        ratios[index] = ratio = (ratio if ratio > 0 else 0.0) if counts else np.inf
        longest = min(longest, _rank(ratio + slack * abs(inverse)))
    best, largest = -1, 0.0
    for index in range(len(entries) if longest < _rank(np.inf) else 0):
        if _rank(ratios[index]) <= longest and abs(entries[index]) > largest:
            best, largest = index, abs(entries[index])
    if best >= 0 and ratios[best] == 0:
        values[best] = 0.0
    return best


@inlined
def _rank(value: float) -> int:
    """In the order of the floats' sizes. A loop takes the least of integers in vectors."""
    return int(np.float64(abs(value)).view(np.int64))
