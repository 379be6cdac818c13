"""The loops of the soft master."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.native.compiled import inlined, kernel
from qvrp.native.instructions import lowest_bit
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable


class Terms(NamedTuple):
    """What a route counts in the rows after the customers'."""

    counted: Bools  # [type, row]
    sets: NDArray[np.uint64]  # [node, word]: a bit for each cut that has it


class Incidence(NamedTuple):
    """A column is listed in a row as often as it counts there."""

    first: Ints
    column: NDArray[np.int32]
    sides: Floats
    lower: Floats  # of the duals
    upper: Floats


@kernel
def collect(
    terms: Terms, table: RouteTable, types: NDArray[np.int16], duals: Floats, costs: Floats
) -> None:
    """Take each route's duals off its cost."""
    customers, counts = len(terms.sets) - 1, terms.counted.shape[1]
    for column in range(len(table)):
        total = 0.0
        for row in range(counts):
            total += duals[customers + row] * terms.counted[types[column], row]
        for place in range(1, table.shape[1]):
            tail, head = table[column, place - 1], table[column, place]
            if not head:
                break
            total += duals[head - 1]
            for word in range(terms.sets.shape[1]):
                entered = terms.sets[head, word] & ~terms.sets[tail, word]
                while entered:
                    total += duals[customers + counts + 64 * word + lowest_bit(entered)]
                    entered &= entered - np.uint64(1)
        costs[column] -= total


@kernel
def list_columns(
    terms: Terms,
    table: RouteTable,
    types: NDArray[np.int16],
    first: Ints,
    listed: NDArray[np.int32],
) -> None:
    """A counting sort. With nothing ``listed`` it counts, and then ``first`` is to be summed up."""
    customers, counts = len(terms.sets) - 1, terms.counted.shape[1]
    for column in range(len(table)):
        for row in range(counts):
            if terms.counted[types[column], row]:
                _note(first, listed, customers + row, column)
        for place in range(1, table.shape[1]):
            tail, head = table[column, place - 1], table[column, place]
            if not head:
                break
            _note(first, listed, head - 1, column)
            for word in range(terms.sets.shape[1]):
                entered = terms.sets[head, word] & ~terms.sets[tail, word]
                while entered:
                    _note(
                        first, listed, customers + counts + 64 * word + lowest_bit(entered), column
                    )
                    entered &= entered - np.uint64(1)


@inlined
def _note(first: Ints, listed: NDArray[np.int32], row: int, column: int) -> None:
    if len(listed):
        listed[first[row + 1]] = column
    first[row + 1 + (not len(listed))] += 1


@kernel
def scale(
    rows: Incidence, duals: Floats, values: Floats, heat: float, sweeps: int, pace: float
) -> None:
    """At a slow ``pace``, all customers of a route share in its correction."""
    for sweep in range(sweeps):
        for turn in range(len(duals)):
            row, total = turn if sweep % 2 else len(duals) - 1 - turn, 1e-30
            for entry in range(rows.first[row], rows.first[row + 1]):
                total += values[np.uint32(rows.column[entry])]
            step = pace * min(max(math.log(rows.sides[row] / total), -1.0), 1.0)
            dual = min(max(duals[row] + heat * step, rows.lower[row]), rows.upper[row])
            if dual != duals[row]:
                factor, duals[row] = math.exp((dual - duals[row]) / heat), dual
                for entry in range(rows.first[row], rows.first[row + 1]):
                    values[np.uint32(rows.column[entry])] *= factor
