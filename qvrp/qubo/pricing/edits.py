"""The edits of a route, and the choice of those that become variables of `moves`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Bools, Floats, Ints

_LONGEST_RUN = 3  # of customers that one edit drops or replaces
_LONGEST_REORDERING = 25
_SHORTLIST = 60  # outside customers considered, beyond one for each variable
_POOL = 20  # edits considered for each variable
_SURE_SHARE = 8  # one variable in so many is kept for edits that improve and fit by themselves
_CROWDING = 0.2  # what a clash with a chosen edit costs, as a share of the best edits' spread

_SPLICE, _REVERSE, _FIRST_TO_END, _LAST_TO_FRONT = range(4)


class Edit(NamedTuple):
    """Put ``piece`` in the place of ``base[start:stop]``."""

    start: int
    stop: int
    piece: Route

    def apply(self, base: Route) -> Route:
        return base[: self.start] + self.piece + base[self.stop :]

    def describe(self, base: Route) -> str:
        old, new = (" ".join(map(str, run)) for run in (base[self.start : self.stop], self.piece))
        if not old:
            return f"insert {new} after {base[self.start - 1] if self.start else 'the depot'}"
        return f"replace {old} by {new}" if new else f"drop {old}"


def clashes(base: Route, edits: Sequence[Edit]) -> Bools:
    """Flags, above the diagonal, for the pairs of edits that share an arc or a newcomer."""
    starts, stops = (np.array([edit[k] for edit in edits], np.int64) for k in (0, 1))
    flags = (starts[:, None] <= stops) & (starts <= stops[:, None])
    bringing = defaultdict(list)
    for index, edit in enumerate(edits):
        for newcomer in set(edit.piece).difference(base):
            bringing[newcomer].append(index)
    for rivals in bringing.values():
        if len(rivals) > 1:
            flags[np.ix_(rivals, rivals)] = True
    return np.triu(flags, 1)


class _Candidates(NamedTuple):
    """Edits as parallel arrays. ``first`` and ``last`` are the customers that join, or 0."""

    kind: Ints
    start: Ints
    stop: Ints
    first: Ints
    last: Ints
    cost: Floats
    load: Ints


def promising_edits(
    problem: PricingProblem, base: Route, count: int, rng: np.random.Generator, noise: float
) -> list[Edit]:
    """Up to ``count`` edits, the most promising first.

    Edits are ranked by their change in reduced cost with the load charged at what capacity is
    worth, so that drops and insertions compete on equal terms. ``noise`` shuffles the ranking; at
    1, by about the spread of the best edits.
    """
    path = np.array((0, *base, 0))
    cuts = _cut_changes(problem, path)
    outside = np.setdiff1d(np.arange(1, len(problem.demands)), path, assume_unique=True)
    insertions = _best_insertions(problem, path, outside) + cuts[outside]
    worth = _capacity_worth(problem, path, cuts, outside, insertions)
    ranking = np.argsort(insertions + worth * problem.demands[outside], kind="stable")
    pieces = _pieces(problem, outside[ranking[: count + _SHORTLIST]], cuts, worth)
    found = _candidates(problem, path, cuts, pieces)
    if not len(found.cost):
        return []

    score = found.cost + worth * found.load
    spread = np.ptp(np.sort(score)[: 3 * count])
    score = score + noise * spread * rng.random(len(score))
    fits = found.load <= problem.capacity - problem.demands[path].sum()
    gains = np.flatnonzero(fits & (found.cost < -problem.tolerance))
    score[gains[np.argsort(found.cost[gains], kind="stable")[: -(-count // _SURE_SHARE)]]] = -np.inf
    chosen = _spread_out(found, score, count, _CROWDING * spread)
    return [_edit(found, index, base) for index in chosen]


def _spread_out(found: _Candidates, score: Floats, count: int, crowding: float) -> list[int]:
    """The lowest scores, where each choice adds ``crowding`` to the edits that it clashes with.

    The best edits crowd round one gap or one customer, and a sample can use only one of those.
    """
    pool = np.argsort(score, kind="stable")[: _POOL * count]
    score = score[pool]
    start, stop, first, last = (x[pool] for x in (found.start, found.stop, found.first, found.last))
    chosen = []
    for _ in range(min(count, len(pool))):
        best = score.argmin()
        chosen.append(int(pool[best]))
        score[(start <= stop[best]) & (start[best] <= stop)] += crowding
        for newcomer in {first[best], last[best]} - {0}:
            score[(first == newcomer) | (last == newcomer)] += crowding
        score[best] = np.inf
    return chosen


def _pieces(problem: PricingProblem, outside: Ints, cuts: Floats, worth: float) -> Ints:
    """The first and last customer of what may join: each outsider alone, and with a neighbour."""
    pieces = np.column_stack((outside, outside))
    if len(outside) < 2:
        return pieces
    charges = cuts[outside] + worth * problem.demands[outside]
    links = problem.arc_costs[outside[:, None], outside] + charges[:, None] + charges
    np.fill_diagonal(links, np.inf)
    paired = np.zeros(links.shape, np.bool_)
    everyone = np.arange(len(outside))
    paired[everyone, links.argmin(axis=1)] = paired[links.argmin(axis=0), everyone] = True
    return np.vstack((pieces, outside[np.argwhere(paired & np.isfinite(links))]))


def _cut_changes(problem: PricingProblem, path: Ints) -> Floats:
    """About what the cuts charge when one customer joins or leaves. It only guides the choice."""
    on_route = np.zeros(len(problem.demands), np.bool_)
    on_route[path] = True
    touches = problem.reward_sets[:, path].sum(axis=1)
    visits = problem.penalty_sets[:, path].sum(axis=1)
    joins = (problem.penalties * (visits % 2)) @ problem.penalty_sets
    joins -= (problem.rewards * (touches == 0)) @ problem.reward_sets
    leaves = (problem.rewards * (touches == 1)) @ problem.reward_sets
    leaves -= (problem.penalties * (1 - visits % 2)) @ problem.penalty_sets
    changes: Floats = np.where(on_route, leaves, joins)
    return changes


def _arcs(problem: PricingProblem, tails: Ints, heads: Ints) -> Floats:
    """Arc costs, where staying at the depot is free."""
    return np.where((tails | heads) > 0, problem.arc_costs[tails, heads], 0.0)


def _best_insertions(problem: PricingProblem, path: Ints, outside: Ints) -> Floats:
    tails, heads = path[:-1, None], path[1:, None]
    detours = problem.arc_costs[tails, outside] + problem.arc_costs[outside, heads]
    best: Floats = (detours - _arcs(problem, tails, heads)).min(axis=0)
    return best


def _capacity_worth(
    problem: PricingProblem, path: Ints, cuts: Floats, outside: Ints, insertions: Floats
) -> float:
    """The dual of capacity in a knapsack of the route's customers and the best outsiders."""
    steps = _arcs(problem, path[:-1], path[1:])
    drops = _arcs(problem, path[:-2], path[2:]) - steps[:-1] - steps[1:] + cuts[path[1:-1]]
    best = np.argsort(insertions, kind="stable")[: len(steps)]  # one for each gap
    gains = np.append(drops, -insertions[best])
    loads = problem.demands[np.append(path[1:-1], outside[best])]
    # A drop takes both gaps beside it, so a customer that gains nothing may well have to stay.
    room = problem.capacity - loads[: len(drops)][drops <= 0].sum()
    useful = (gains > 0) & (loads > 0)
    ratios, loads = gains[useful] / loads[useful], loads[useful]
    order = np.argsort(-ratios, kind="stable")
    left_over = ratios[order][np.cumsum(loads[order]) > room]
    return float(left_over[0]) if len(left_over) else 0.0


def _candidates(problem: PricingProblem, path: Ints, cuts: Floats, pieces: Ints) -> _Candidates:
    """Every edit that uses no forbidden arc."""
    places = np.arange(len(path) - 1)
    span = places - places[:, None]
    forward = np.append(0.0, np.cumsum(_arcs(problem, path[:-1], path[1:])))
    loads, leaving = np.cumsum(problem.demands[path]), np.cumsum(cuts[path])

    start, stop = np.nonzero((span >= 0) & (span <= _LONGEST_RUN))
    before, after = path[start], path[stop + 1]
    first, last = pieces.T
    inner = cuts[first] + np.where(first == last, 0.0, problem.arc_costs[first, last] + cuts[last])
    detours = problem.arc_costs[before[:, None], first] + problem.arc_costs[last, after[:, None]]
    shortcuts = np.where(stop > start, _arcs(problem, before, after), np.inf)
    saved = forward[stop + 1] - forward[start] - (leaving[stop] - leaving[start])
    cost = np.column_stack((shortcuts, detours + inner)) - saved[:, None]
    runs, columns = np.nonzero(np.isfinite(cost))
    start, stop = start[runs], stop[runs]
    first, last = np.append(0, first)[columns], np.append(0, last)[columns]
    load = problem.demands[first] + problem.demands[last] * (first != last)
    load -= loads[stop] - loads[start]
    splices = (np.full(len(runs), _SPLICE), start, stop, first, last, cost[runs, columns], load)

    start, stop = np.nonzero((span >= 2) & (span <= _LONGEST_REORDERING))
    cost = _reorderings(problem, path, forward, start, stop)
    # Turning the whole of a symmetric route round gives the same route again.
    same = (span[start, stop] == len(path) - 2) & (np.abs(cost[0]) <= problem.tolerance)
    cost[0, same] = np.inf
    kinds, runs = np.nonzero(np.isfinite(cost))
    zero = np.zeros(len(runs), np.int64)
    reorderings = (kinds + _REVERSE, start[runs], stop[runs], zero, zero, cost[kinds, runs], zero)
    return _Candidates(*map(np.concatenate, zip(splices, reorderings, strict=True)))


def _reorderings(
    problem: PricingProblem, path: Ints, forward: Floats, start: Ints, stop: Ints
) -> Floats:
    """The change in cost when each run is reversed, or its first or last moves to its other end."""
    arc = problem.arc_costs
    before, first, second = path[start], path[start + 1], path[start + 2]
    second_last, last, after = path[stop - 1], path[stop], path[stop + 1]
    steps_back = arc[path[1:], path[:-1]]
    closed = np.append(0, np.cumsum(np.isinf(steps_back)))
    backward = np.append(0.0, np.cumsum(np.where(np.isinf(steps_back), 0.0, steps_back)))
    back = np.where(closed[stop] > closed[start + 1], np.inf, backward[stop] - backward[start + 1])
    wrap = np.where(stop - start > 2, arc[last, first], np.inf)  # of two, it is the reversal
    costs = [
        arc[before, last] + back + arc[first, after],
        arc[before, second] + forward[stop] - forward[start + 2] + wrap + arc[first, after],
        arc[before, last] + wrap + forward[stop - 1] - forward[start + 1] + arc[second_last, after],
    ]
    changes: Floats = np.array(costs) - (forward[stop + 1] - forward[start])
    return changes


def _edit(found: _Candidates, index: int, base: Route) -> Edit:
    kind, start, stop, first, last = (int(column[index]) for column in found[:5])
    run = base[start:stop]
    pieces = {
        _SPLICE: (first, last) if first != last else (first,) if first else (),
        _REVERSE: run[::-1],
        _FIRST_TO_END: run[1:] + run[:1],
        _LAST_TO_FRONT: run[-1:] + run[:-1],
    }
    return Edit(start, stop, pieces[kind])
