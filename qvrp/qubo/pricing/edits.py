"""The edits of a route, and the choice of those that become variables of `moves`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Floats, Ints
from qvrp.qubo.model import BIG_M
from qvrp.qubo.pricing.kernels import candidates, choice
from qvrp.qubo.pricing.kernels.best import Best
from qvrp.qubo.pricing.kernels.candidates import LONGEST_REORDERING, Prices
from qvrp.qubo.pricing.kernels.routes import PIECE, Bench, Limits

_SHORTLIST = 60  # outside customers considered, beyond one for each variable
_POOL = 20  # edits considered for each variable
_SURE_SHARE = 8  # one variable in so many is kept for edits that improve and fit by themselves
_CROWDING = 0.2  # what a clash with a chosen edit costs, as a share of the best edits' spread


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


def check_route(problem: PricingProblem, route: Route) -> None:
    if len(set(route)) < len(route) or not all(0 < stop <= problem.customers for stop in route):
        raise ValueError(f"{list(route)} is no elementary route")


def to_rows(problem: PricingProblem, base: Route, edits: Sequence[Edit]) -> Ints:
    """Edits as the kernels take them. Kernels check no index, so everything is checked here."""
    limits, nodes = Limits.of(problem), len(problem.demands)
    tables = [problem.arc_costs, *(limit.legs for limit in problem.limits)]
    windows = [limits.earliest, limits.latest] if problem.timing else []
    if any(table.shape != (nodes, nodes) for table in tables) or any(
        row.shape != (nodes,) for row in (problem.demands, *windows)
    ):
        raise ValueError("the problem's tables differ in size")
    for route in (base, *(edit.apply(base) for edit in edits)):
        check_route(problem, route)
    rows = np.zeros((len(edits), PIECE + max((len(e.piece) for e in edits), default=0)), np.int64)
    for row, (start, stop, piece) in zip(rows, edits, strict=True):
        if not 0 <= start <= stop <= len(base):
            raise ValueError("an edit lies outside its route")
        row[: PIECE + len(piece)] = start, stop, len(piece), *piece
    return rows


def to_edits(rows: Ints) -> list[Edit]:
    return [Edit(start, stop, tuple(rest[:length])) for start, stop, length, *rest in rows.tolist()]


def promising_edits(
    problem: PricingProblem, base: Route, count: int, rng: np.random.Generator, noise: float
) -> Ints:
    """Up to ``count`` edits, the most promising first. Alone, each breaks no limit but capacity.

    Edits are ranked by their change in reduced cost with the load charged at what capacity is
    worth, so that drops and insertions compete on equal terms. ``noise`` shuffles the ranking; at
    1, by about the spread of the best edits.
    """
    bench, limits = Bench.of(base, problem.customers), Limits.of(problem)
    prices, outside = _outsiders(problem, bench.path)
    pieces = _pieces(prices, outside[: count + _SHORTLIST])
    pool_size, sure_size = _POOL * count, -(-count // _SURE_SHARE)
    pool = Best.of(pool_size, dearest_change(problem, bench.path))
    sure = Best.of(sure_size, -problem.tolerance)
    rows = np.zeros((count + 1, PIECE + max(2, min(len(base), LONGEST_REORDERING))), np.int64)
    candidates.list_reorderings(prices, limits, bench, rows, pool, sure)
    sides = np.zeros((3, pieces.shape[1]))
    candidates.list_splices(prices, limits, bench, pieces, rows, sides, pool, sure)

    (scores, codes), (gains, gainers) = pool.lowest(pool_size), sure.lowest(sure_size)
    best = np.sort(scores)[: 3 * count]
    spread = float(best[-1] - best[0]) if len(best) else 0.0
    scores += noise * spread * rng.random(len(scores))
    # The gains are negative, so they come first, in their own order.
    scores, codes = np.concatenate((scores, 1e200 * gains)), np.concatenate((codes, gainers))
    return rows[: choice.spread_out(scores, codes, _CROWDING * spread, bench.path, rows[:count])]


def dearest_change(problem: PricingProblem, path: Ints) -> float:
    """No change of this route that costs more is worth a variable."""
    steps = problem.arc_costs[path[:-1], path[1:]].tolist() if len(path) > 2 else []
    return BIG_M * (sum(map(abs, steps)) + float(np.abs(problem.prices).max())) or np.inf


def cut_changes(problem: PricingProblem, path: Ints) -> Floats:
    """About what the cuts charge when one customer joins or leaves."""
    on_route = np.zeros(len(problem.demands), np.bool_)
    changes = np.zeros(len(on_route))
    on_route[path] = True
    if len(problem.rewards):
        touches = problem.reward_sets[:, path].sum(axis=1)
        joins, leaves = (problem.rewards * (touches == [[0], [1]])) @ problem.reward_sets
        changes += np.where(on_route, leaves, -joins)
    if len(problem.penalties):
        odd = problem.penalty_sets[:, path].sum(axis=1) % 2
        joins, leaves = (problem.penalties * (odd == [[1], [0]])) @ problem.penalty_sets
        changes += np.where(on_route, -leaves, joins)
    return changes


def _outsiders(problem: PricingProblem, path: Ints) -> tuple[Prices, Ints]:
    """What ranks the edits of this route, and the customers outside it, the best to join first."""
    arcs, demands, cuts = problem.arc_costs, problem.demands, cut_changes(problem, path)
    room = problem.capacity - sum(demands[path].tolist())
    insertions, outside = np.empty(len(demands)), len(demands) - len(path) + 1
    choice.best_insertions(arcs, cuts, path, insertions)
    one_for_each_gap = insertions.argsort(kind="stable")[: min(len(path) - 1, outside)]
    prices = Prices(arcs, demands, cuts, 0.0, room, problem.tolerance)
    worth = choice.capacity_worth(prices, path, one_for_each_gap, -insertions)
    ranking = (insertions + worth * demands).argsort(kind="stable")[:outside]
    return Prices(arcs, demands, cuts, worth, room, problem.tolerance), ranking


def _pieces(prices: Prices, outside: Ints) -> Ints:
    pieces = np.zeros((2, 3 * len(outside) + 1), np.int64)
    shape = 2, len(outside)
    count = choice.list_pieces(prices, outside, np.empty(shape), np.empty(shape, np.int64), pieces)
    return pieces[:, :count].copy()
