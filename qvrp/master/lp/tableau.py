"""A dense simplex tableau, and the compiled steps that keep it up.

The LP is matrix.T @ x + slacks = sides. The slacks are the first variables. Every bound is 0 or
infinite, so a variable outside the basis is 0. The tableau has a line for each slack outside the
basis, which together hold the basis's inverse, and for a few promising columns.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.master.lp.interface import Basis, Matrix
from qvrp.native.compiled import aligned, inlined, kernel, vectorised
from qvrp.problem.arrays import Bools, Floats, Ints

LINES, WORK = range(2)

NEGLIGIBLE = 1e-11
_SINGULAR = 1e-5


class Program(NamedTuple):
    matrix: Matrix
    sides: Floats
    costs: Floats  # [variable]
    rises: Bools  # [variable]: whether it may be above 0
    falls: Bools


class Tableau(NamedTuple):
    """Rows are padded with zeros, to whole vectors of the processor."""

    lines: Floats  # [line, row]: by how much the basic variables fall as the line's variable rises
    outside: Ints  # [line]: its variable
    reduced: Floats  # [line]: its reduced cost
    norms: Floats  # [line]: its squared length, and 1 for its variable
    movable: Floats  # [side, line]: 1 if its variable may rise, and if it may fall
    basic: Ints  # [row]: its variable
    values: Floats  # [row]
    weights: Floats  # [row]: its squared length in the basis's inverse
    bounded: Floats  # [side, row]: 1 if its variable may not fall, and if it may not rise
    scratch: Floats  # [row]
    row: Floats  # [line]: the entries of the next pivot's row
    ratios: Floats  # [row or line]
    places: Ints  # [slack]: its line, or -1 - its row
    counters: Ints  # indexed by LINES and WORK


def tableau_of(program: Program, basis: Basis) -> Tableau:
    """With the lines of the slacks, and room for those of columns."""
    rows = len(basis.rows)
    width, lines = -(-rows // 8) * 8, 13 * rows // 5 + 600
    width += 8 * (width % 64 == 0)  # or a row's entries would share a few sets of the cache
    tableau = Tableau(
        lines=aligned(lines * width).reshape(lines, width),
        outside=np.zeros(lines, np.int64),
        reduced=np.zeros(lines),
        norms=np.zeros(lines),
        movable=np.zeros((2, lines)),
        basic=np.zeros(rows, np.int64),
        values=np.zeros(width),
        weights=np.zeros(width),
        bounded=np.zeros((2, width)),
        scratch=aligned(width),
        row=np.empty(lines),
        ratios=np.empty(lines),
        places=np.zeros(rows, np.int64),
        counters=np.zeros(2, np.int64),
    )
    _factorise(program, tableau, rows + np.flatnonzero(basis.columns), ~basis.rows)
    return tableau


@vectorised
def dot(one: NDArray[Any], other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@vectorised
def subtract(line: Floats, factor: float, other: NDArray[Any]) -> float:
    """Take a multiple of ``other`` from a line, and return its new norm."""
    norm = 1.0
    for row in range(len(other)):
        entry = line[row] - factor * other[row]
        line[row], norm = entry, norm + entry * entry
    return norm


@vectorised
def _add_squares(weights: Floats, line: Floats) -> None:
    for row in range(len(line)):
        weights[row] += line[row] * line[row]


@inlined
def weigh_rows(tableau: Tableau) -> None:
    for row in range(len(tableau.basic)):
        tableau.weights[row] = tableau.basic[row] < len(tableau.basic)
    for line in range(tableau.counters[LINES]):
        if tableau.outside[line] < len(tableau.basic):
            _add_squares(tableau.weights, tableau.lines[line])


@inlined
def exchange(tableau: Tableau, line: int, row: int) -> None:
    """The variables of a line and a row trade places."""
    entering, leaving, rows = tableau.outside[line], tableau.basic[row], len(tableau.basic)
    tableau.basic[row], tableau.outside[line] = entering, leaving
    if entering < rows:
        tableau.places[entering] = -1 - row
    if leaving < rows:
        tableau.places[leaving] = line
    for side in range(2):
        tableau.movable[side, line], tableau.bounded[1 - side, row] = (
            1 - tableau.bounded[1 - side, row],
            1 - tableau.movable[side, line],
        )


@inlined
def fetch_row(tableau: Tableau, row: int, entries: Floats) -> None:
    for line in range(tableau.counters[LINES]):
        entries[line] = tableau.lines[line, row]


@inlined
def pivot(tableau: Tableau, line: int, row: int, weighing: bool) -> None:
    """The row must be in ``tableau.row``. The rows may be weighed in the same pass."""
    lines, column, rows = tableau.lines, tableau.scratch, len(tableau.basic)
    exchange(tableau, line, row)
    inverse, touched, factors = 1 / lines[line, row], 0, tableau.row
    for index in range(len(column)):
        column[index], lines[line, index] = lines[line, index], 0.0
    for index in range(rows):
        tableau.weights[index] = tableau.basic[index] < rows
    column[row] -= 1.0
    lines[line, row], gain, tableau.reduced[line] = 1.0, tableau.reduced[line], 0.0
    factors[line] = 1.0
    for other in range(tableau.counters[LINES]):
        factors[other] *= inverse
    for other in range(tableau.counters[LINES]):
        if abs(factors[other]) > NEGLIGIBLE:
            tableau.norms[other] = subtract(lines[other], factors[other], column)
            tableau.reduced[other] -= factors[other] * gain
            touched += 1
        if weighing and tableau.outside[other] < rows:
            _add_squares(tableau.weights, lines[other])
        lines[other, row] = factors[other]
    subtract(tableau.values, tableau.values[row] * inverse, column)
    tableau.counters[WORK] += (touched + 30) * len(column) + 15 * tableau.counters[LINES]


@inlined
def add_inverse(tableau: Tableau, vector: NDArray[Any], line: Floats) -> None:
    """Add the basis's inverse times a vector to a line."""
    for slack in range(len(vector)):
        if vector[slack]:
            place = tableau.places[slack]
            if place < 0:
                line[-1 - place] += vector[slack]
            else:
                subtract(line, -float(vector[slack]), tableau.lines[place])
                tableau.counters[WORK] += len(line)


@inlined
def _append(program: Program, tableau: Tableau, variable: int) -> None:
    line, entries = tableau.counters[LINES], tableau.lines[tableau.counters[LINES]]
    for row in range(len(entries)):
        entries[row] = 0.0
    add_inverse(tableau, program.matrix[variable - len(tableau.basic)], entries)
    tableau.outside[line], tableau.norms[line] = variable, 1 + dot(entries, entries)
    tableau.counters[LINES] += 1


@kernel
def _factorise(program: Program, tableau: Tableau, columns: Ints, tight: Bools) -> None:
    """From the basis of slacks, let ``columns`` take the places of the ``tight`` rows' slacks.

    A column that depends on those before it stays outside.
    """
    rows = len(tableau.basic)
    for row in range(rows):
        tableau.basic[row], tableau.places[row] = row, -1 - row
    tableau.counters[LINES] = 0
    for variable in columns:
        _append(program, tableau, variable)
        line, best, largest = tableau.counters[LINES] - 1, -1, _SINGULAR
        for row in range(rows):
            size = abs(tableau.lines[line, row])
            if size > largest and tight[row] and tableau.basic[row] == row:
                best, largest = row, size
        if best < 0:
            tableau.counters[LINES] -= 1
        else:
            fetch_row(tableau, best, tableau.row)
            pivot(tableau, line, best, False)


@kernel
def restock(program: Program, tableau: Tableau, wanted: Bools, reduced: Floats) -> None:
    """Give lines to the ``wanted`` columns and no others, and new reduced costs to all lines."""
    rows, line = len(tableau.basic), 0
    while line < tableau.counters[LINES]:
        variable, last = tableau.outside[line], tableau.counters[LINES] - 1
        if variable < rows or wanted[variable]:
            wanted[variable], line = False, line + 1
            continue
        for row in range(tableau.lines.shape[1]):
            tableau.lines[line, row] = tableau.lines[last, row]
        tableau.outside[line], tableau.norms[line] = tableau.outside[last], tableau.norms[last]
        if tableau.outside[line] < rows:
            tableau.places[tableau.outside[line]] = line
        tableau.counters[LINES] = last
    for variable in range(rows, len(wanted)):
        if wanted[variable]:
            _append(program, tableau, variable)
    for line in range(tableau.counters[LINES]):
        tableau.reduced[line] = reduced[tableau.outside[line]]


@kernel
def find_values(program: Program, tableau: Tableau) -> float:
    """Correct the basic values against the program itself. Returns the size of the last error."""
    rows, rest, error = len(tableau.basic), tableau.scratch, 0.0
    for _ in range(4):
        for row in range(rows):
            rest[row] = program.sides[row]
        for row in range(rows):
            variable = tableau.basic[row]
            if variable < rows:
                rest[variable] -= tableau.values[row]
            else:
                subtract(rest, tableau.values[row], program.matrix[variable - rows])
        error = dot(rest[:rows], rest) ** 0.5
        if error < 1e-11:
            break
        add_inverse(tableau, rest[:rows], tableau.values)
    return error


@kernel
def find_duals(
    program: Program, tableau: Tableau, costs: Floats, duals: Floats, reduced: Floats
) -> float:
    """The duals and all reduced costs under some costs, and the error of the duals' first draft."""
    rows, rest, error = len(tableau.basic), tableau.scratch, 0.0
    for row in range(rows):
        duals[row] = 0.0
    for _ in range(2):
        for row in range(rows):
            rest[row] = _reduced_cost(program, costs, duals, tableau.basic[row])
        error = dot(rest[:rows], rest) ** 0.5
        for slack in range(rows):
            place = tableau.places[slack]
            duals[slack] += (
                rest[-1 - place] if place < 0 else dot(tableau.lines[place, :rows], rest)
            )
    for variable in range(len(reduced)):
        reduced[variable] = _reduced_cost(program, costs, duals, variable)
    for variable in tableau.basic:
        reduced[variable] = 0.0
    tableau.counters[WORK] += rows * (len(reduced) + 4 * rows)
    return error


@inlined
def _reduced_cost(program: Program, costs: Floats, duals: Floats, variable: int) -> float:
    if variable < len(duals):
        return float(costs[variable] - duals[variable])
    return float(costs[variable] - dot(program.matrix[variable - len(duals)], duals))
