"""Every edit of a route that is feasible alone, of which only the most promising are kept.

A candidate is one number: its kind, start and stop, and the first and last customer that join.
"""

from typing import NamedTuple

import numpy as np

from qvrp.problem.arrays import Floats, Ints
from qvrp.qubo.pricing.kernels.best import Best, bar, keep
from qvrp.qubo.pricing.kernels.routes import (
    LENGTH,
    PIECE,
    START,
    STOP,
    Bench,
    Limits,
    allowed,
    arc,
    is_limited,
)
from qvrp.runtime.compiled import inlined, kernel

_LONGEST_RUN = 3  # of customers that one edit drops or replaces
LONGEST_REORDERING = 25

_SPLICE, _REVERSE, _FIRST_TO_END, _LAST_TO_FRONT = range(4)
_BITS, _MASK = 15, 2**15 - 1


class Prices(NamedTuple):
    """What ranks an edit. ``cuts`` has their charge for a customer that joins or leaves."""

    arcs: Floats
    demands: Ints
    cuts: Floats
    worth: float  # of a unit of load
    room: int
    tolerance: float


@inlined
def _code(kind: int, start: int, stop: int, first: int, last: int) -> int:
    return (((kind << _BITS | start) << _BITS | stop) << _BITS | first) << _BITS | last


@inlined
def unpack(code: int) -> tuple[int, int, int, int]:
    """The start, the stop, and the first and last customer that join, or 0."""
    return code >> 3 * _BITS & _MASK, code >> 2 * _BITS & _MASK, code >> _BITS & _MASK, code & _MASK


@inlined
def spell(code: int, path: Ints, edit: Ints) -> None:
    kind, (start, stop, first, last) = code >> 4 * _BITS, unpack(code)
    edit[START], edit[STOP], length = start, stop, stop - start
    if kind == _SPLICE:
        edit[LENGTH], edit[PIECE], edit[PIECE + 1] = (first > 0) + (first != last), first, last
        return
    edit[LENGTH], turn = length, 1 if kind == _FIRST_TO_END else length - 1
    for at in range(length):
        source = length - 1 - at if kind == _REVERSE else (at + turn) % length
        edit[PIECE + at] = path[start + 1 + source]


@inlined
def _is_feasible(limits: Limits, bench: Bench, trial: Ints, code: int) -> bool:
    if not is_limited(limits):
        return True
    spell(code, bench.path, trial[0])
    bench.owners[trial[0, START]] = 0
    feasible = allowed(limits, bench, trial)
    bench.owners[trial[0, START]] = -1
    return feasible


@kernel
def list_splices(
    prices: Prices,
    limits: Limits,
    bench: Bench,
    pieces: Ints,
    trial: Ints,
    sides: Floats,
    pool: Best,
    sure: Best,
) -> None:
    """Offer each piece for each short run. ``sure`` takes those that improve and fit alone.

    ``pieces`` has rows of first and last customers; the first piece is the empty one.
    """
    arcs, path, cuts, demands = prices.arcs, bench.path, prices.cuts, prices.demands
    firsts, lasts, inner, loads, entries = pieces[0], pieces[1], sides[0], sides[1], sides[2]
    for piece in range(1, len(firsts)):
        first, last = firsts[piece], lasts[piece]
        inner[piece] = cuts[first] + (arcs[first, last] + cuts[last] if first != last else 0.0)
        loads[piece] = demands[first] + (demands[last] if first != last else 0)
    for stop in range(len(path) - 1):
        after, saved, freed = path[stop + 1], 0.0, 0
        for piece in range(1, len(firsts)):
            entries[piece] = inner[piece] + arcs[lasts[piece], after]
        for start in range(stop, max(stop - _LONGEST_RUN, 0) - 1, -1):
            before = path[start]
            saved += arc(arcs, before, path[start + 1])
            for piece in range(start == stop, len(firsts)):
                way = (
                    arcs[before, firsts[piece]] + entries[piece]
                    if piece
                    else arc(arcs, before, after)
                )
                cost, load = way - saved, loads[piece] - freed
                score = cost + prices.worth * load
                ranks, gains = score < bar(pool), cost < bar(sure) and load <= prices.room
                if ranks or gains:
                    code = _code(_SPLICE, start, stop, firsts[piece], lasts[piece])
                    if _is_feasible(limits, bench, trial, code):
                        if ranks:
                            keep(pool, score, code)
                        if gains:
                            keep(sure, cost, code)
            saved, freed = saved - cuts[before], freed + demands[before]


@kernel
def list_reorderings(
    prices: Prices, limits: Limits, bench: Bench, trial: Ints, pool: Best, sure: Best
) -> None:
    """Offer each run reversed, and with its first or last customer moved to its other end."""
    arcs, path = prices.arcs, bench.path
    for start in range(len(path) - 3):
        before, first, second = path[start], path[start + 1], path[start + 2]
        forward = backward = 0.0
        for stop in range(start + 2, min(len(path) - 2, start + LONGEST_REORDERING) + 1):
            second_last, last, after = path[stop - 1], path[stop], path[stop + 1]
            forward += arcs[second_last, last]
            backward += arcs[last, second_last]
            ends = arcs[before, first] + arcs[last, after]
            for kind in range(_REVERSE, (_LAST_TO_FRONT if stop - start > 2 else _REVERSE) + 1):
                if kind == _REVERSE:
                    cost = arcs[before, last] + arcs[first, after] + backward - forward
                elif kind == _FIRST_TO_END:
                    cost = arcs[before, second] + arcs[first, after] - arcs[first, second]
                else:
                    cost = arcs[before, last] + arcs[second_last, after] - arcs[second_last, last]
                cost += (0.0 if kind == _REVERSE else arcs[last, first]) - ends
                # Turning the whole of a symmetric route round gives the same route again.
                if kind == _REVERSE and not (before or after) and abs(cost) <= prices.tolerance:
                    cost = np.inf
                code = _code(kind, start, stop, 0, 0)
                ranks, gains = cost < bar(pool), cost < bar(sure)
                if (ranks or gains) and _is_feasible(limits, bench, trial, code):
                    if ranks:
                        keep(pool, cost, code)
                    if gains:
                        keep(sure, cost, code)
