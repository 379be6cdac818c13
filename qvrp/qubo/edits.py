"""The edits of a route, and the choice of those that become variables of `moves`."""

from typing import NamedTuple

import numpy as np

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Floats, Ints

_LONGEST_RUN = 3  # of customers that one edit drops or replaces
_LONGEST_REORDERING = 25
_SHORTLIST = 60  # outside customers considered, beyond one for each variable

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


class _Candidates(NamedTuple):
    """Edits as parallel arrays. ``newcomer`` is 0 where no customer joins the route."""

    kind: Ints
    start: Ints
    stop: Ints
    newcomer: Ints
    cost: Floats
    load: Ints


def promising_edits(
    problem: PricingProblem, base: Route, count: int, rng: np.random.Generator, noise: float
) -> tuple[list[Edit], float]:
    """Up to ``count`` edits, the most promising first, and what a unit of capacity is worth.

    Edits are ranked by their change in reduced cost with the load charged at that worth, so that
    drops and insertions compete on equal terms. ``noise`` shuffles the ranking; at 1, by about the
    spread of the best edits.
    """
    path = np.array((0, *base, 0))
    cuts = _cut_changes(problem, path)
    outside = np.setdiff1d(np.arange(1, len(problem.demands)), path, assume_unique=True)
    insertions = _best_insertions(problem, path, outside) + cuts[outside]
    worth = _capacity_worth(problem, path, cuts, outside, insertions)
    ranking = np.argsort(insertions + worth * problem.demands[outside], kind="stable")
    found = _candidates(problem, path, cuts, outside[ranking[: count + _SHORTLIST]])
    if not len(found.cost):
        return [], worth

    score = found.cost + worth * found.load
    leaders = np.sort(score)[: 3 * count]
    score = score + noise * (leaders[-1] - leaders[0]) * rng.random(len(score))
    # The many places of one attractive customer exclude each other, so its worse ones wait.
    order = np.lexsort((score, found.newcomer))
    grouped = found.newcomer[order]
    repeats = np.where(grouped > 0, np.arange(len(order)) - np.searchsorted(grouped, grouped), 0)
    score[order] += repeats * (leaders[-1] - leaders[0]) * REPEAT
    # The best edits that fit the vehicle by themselves are always worth a variable.
    fits = found.load <= problem.capacity - problem.demands[path].sum()
    gains = np.flatnonzero(fits & (found.cost < -problem.tolerance))
    score[gains[np.argsort(found.cost[gains], kind="stable")[: -(-count // 4)]]] = -np.inf
    return [_edit(found, index, base) for index in np.argsort(score, kind="stable")[:count]], worth

REPEAT = 0.25

def _cut_changes(problem: PricingProblem, path: Ints) -> Floats:
    """About what the cuts charge when a customer alone joins or leaves. It only guides the choice."""
    on_route = np.zeros(len(problem.demands), np.bool_)
    on_route[path] = True
    touches = problem.reward_sets[:, path].sum(axis=1)
    visits = problem.penalty_sets[:, path].sum(axis=1)
    joins = (problem.penalties * (visits % 2)) @ problem.penalty_sets
    joins -= (problem.rewards * (touches == 0)) @ problem.reward_sets
    leaves = (problem.rewards * (touches == 1)) @ problem.reward_sets
    leaves -= (problem.penalties * (1 - visits % 2)) @ problem.penalty_sets
    return np.where(on_route, leaves, joins)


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
    best = np.argsort(insertions, kind="stable")[: len(steps)]  # a gap takes one newcomer
    gains = np.append(drops, -insertions[best])
    loads = problem.demands[np.append(path[1:-1], outside[best])]
    useful = (gains > 0) & (loads > 0)
    ratios, loads = gains[useful] / loads[useful], loads[useful]
    order = np.argsort(-ratios, kind="stable")
    left_over = ratios[order][np.cumsum(loads[order]) > problem.capacity]
    return float(left_over[0]) if len(left_over) else 0.0


def _candidates(problem: PricingProblem, path: Ints, cuts: Floats, outside: Ints) -> _Candidates:
    """Every edit that uses no forbidden arc."""
    places = np.arange(len(path) - 1)
    span = places - places[:, None]
    forward = np.append(0.0, np.cumsum(_arcs(problem, path[:-1], path[1:])))
    loads, leaving = np.cumsum(problem.demands[path]), np.cumsum(cuts[path])

    start, stop = np.nonzero((span >= 0) & (span <= _LONGEST_RUN))
    before, after = path[start], path[stop + 1]
    detours = problem.arc_costs[before[:, None], outside]
    detours = detours + problem.arc_costs[outside, after[:, None]] + cuts[outside]
    shortcuts = np.where(stop > start, _arcs(problem, before, after), np.inf)
    saved = forward[stop + 1] - forward[start] - (leaving[stop] - leaving[start])
    cost = np.column_stack((shortcuts, detours)) - saved[:, None]
    newcomers = np.append(0, outside)
    runs, columns = np.nonzero(np.isfinite(cost))
    start, stop, newcomer = start[runs], stop[runs], newcomers[columns]
    load = problem.demands[newcomer] - (loads[stop] - loads[start])
    splices = (np.full(len(runs), _SPLICE), start, stop, newcomer, cost[runs, columns], load)

    start, stop = np.nonzero((span >= 2) & (span <= _LONGEST_REORDERING))
    cost = _reorderings(problem, path, forward, start, stop)
    # Turning the whole of a symmetric route round gives the same route again.
    same = (span[start, stop] == len(path) - 2) & (np.abs(cost[0]) <= problem.tolerance)
    cost[0, same] = np.inf
    kinds, runs = np.nonzero(np.isfinite(cost))
    nothing = np.zeros(len(runs), np.int64)
    reorderings = (kinds + _REVERSE, start[runs], stop[runs], nothing, cost[kinds, runs], nothing)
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
    start, stop, newcomer = (int(x[index]) for x in (found.start, found.stop, found.newcomer))
    run = base[start:stop]
    pieces = {
        _SPLICE: (newcomer,) if newcomer else (),
        _REVERSE: run[::-1],
        _FIRST_TO_END: run[1:] + run[:1],
        _LAST_TO_FRONT: run[-1:] + run[:-1],
    }
    return Edit(start, stop, pieces[found.kind[index]])
