"""The `moves` pricing model: one variable for each edit of a good route."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import (
    Bools,
    Floats,
    RouteTable,
    arc_sums,
    to_routes,
    to_table,
)
from qvrp.qubo.model import PricingQubo, dense_bqm, distinct_rows
from qvrp.qubo.pricing.edits import Edit, clashes, promising_edits

if TYPE_CHECKING:
    import dimod

DEFAULT_VARIABLES = 12
_BISECTIONS = 8


class Moves(PricingQubo):
    """Edits of ``base`` that share no arc and no newcomer add up exactly.

        E(x) = cost(base) + sum_e change_e x_e + worth * excess + stiffness * excess**2
               + sum_{e, f clash} P_ef x_e x_f,        excess = load(x) - capacity

    Capacity is soft and needs no slack bits: the problem itself rejects an overloaded route.
    ``change_e`` includes what the cuts charge for edit e alone. Where several edits meet in one
    cut, the error of that sum is declared in ``soft``.

    ``worth`` is the price of a unit of load at which the good edits just fit, and ``stiffness`` is
    ``firmness * worth`` over a typical demand. Without ``firmness``, capacity has no term.
    """

    def __init__(
        self,
        problem: PricingProblem,
        base: Route,
        edits: Sequence[Edit],
        *,
        firmness: float = 0.0,
    ) -> None:
        self.problem, self.base, self.edits = problem, base, list(edits)
        table = to_table([base, *(edit.apply(base) for edit in edits)])
        self._cut_costs = problem.cut_costs(table)
        costs = arc_sums(problem.arc_costs, table) + self._cut_costs
        loads = problem.demands[table].sum(axis=1)
        self._clashes = clashes(base, edits)

        shifts, excess = (loads[1:] - loads[0]).astype(np.float64), loads[0] - problem.capacity
        worth = _worth(costs[1:] - costs[0], shifts, self._clashes, -excess) if firmness else 0.0
        stiffness = firmness * worth / max(1.0, loads[0] / max(1, len(base)))
        self.worth, self.stiffness = worth, stiffness
        changes = costs[1:] - costs[0] + worth * shifts
        self.bqm = dense_bqm(
            changes + 2 * stiffness * excess * shifts,
            stiffness * np.outer(shifts, shifts)
            + self._clashes * self._penalties(changes, shifts, excess),
            costs[0] + worth * excess + stiffness * excess**2,
        )

    @classmethod
    def around(
        cls,
        problem: PricingProblem,
        base: Route | None = None,
        *,
        variables: int | None = None,
        seed: int = 0,
    ) -> Self:
        """The promising edits of ``base``, or of one of the best known routes.

        The seed varies the edits and the capacity term, so that a sampler that always finds the
        ground state still finds different routes.
        """
        rng = np.random.default_rng(seed)
        if base is None:
            bases = starting_routes(problem, 8)
            base = bases[seed % len(bases)]
        count = DEFAULT_VARIABLES if variables is None else variables
        edits = promising_edits(problem, base, count, rng, noise=rng.random())
        return cls(problem, base, edits, firmness=2 ** rng.uniform(-2, 0))

    def _penalties(self, changes: Floats, shifts: Floats, excess: float) -> Floats:
        """For each pair, more than one of the two can gain in a ground state.

        The edits that start in one gap clash, which bounds what all can gain together. That bounds
        the excess of any state as good as the base, and so what an edit can save in the square.
        """
        best_at = np.zeros(len(self.base) + 1)
        np.maximum.at(best_at, [edit.start for edit in self.edits], -changes)
        pull = np.sqrt((self.stiffness * excess) ** 2 + self.stiffness * best_at.sum())
        gains = self.stiffness * shifts**2 + 2 * pull * np.abs(shifts) - changes
        margin = float(np.abs(changes).mean()) / 4 if changes.any() else 1.0
        penalties: Floats = 1.01 * np.minimum.outer(gains, gains).clip(0) + margin
        return penalties

    def decode(self, bits: Bools) -> list[Route]:
        routes = to_routes(self._apply(distinct_rows(self._repaired(bits))))
        return [route for route in dict.fromkeys(routes) if route]

    def _scores(self, bits: Bools) -> Floats:
        return self.problem.reduced_costs(self._apply(self._repaired(bits)))

    def _repaired(self, bits: Bools) -> Bools:
        """Of two edits that clash, the less promising one gives way."""
        return bits & ~(bits.astype(np.float32) @ self._clashes.astype(np.float32) > 0)

    def _apply(self, bits: Bools) -> RouteTable:
        """Lay out every stop that a route could have, in order, and close up the unused ones."""
        places = np.arange(len(self.base))
        starts, stops = (np.array([edit[k] for edit in self.edits], np.int64) for k in (0, 1))
        removes = (starts[:, None] <= places) & (places < stops[:, None])
        kept = bits.astype(np.float32) @ removes.astype(np.float32) == 0
        owners = np.repeat(np.arange(len(starts)), [len(edit.piece) for edit in self.edits])
        customers = np.array([*(v for edit in self.edits for v in edit.piece), *self.base])
        order = np.argsort(np.append(starts[owners], places), kind="stable")
        used = np.hstack((bits[:, owners], kept))[:, order]
        lengths = used.sum(axis=1)
        table = np.zeros((len(bits), lengths.max(initial=0) + 2), np.int16)
        filled = np.arange(table.shape[1] - 1) < lengths[:, None]
        table[:, 1:][filled] = customers[order][np.nonzero(used)[1]]
        return table

    def encode(self, answer: Route) -> Bools | None:
        wanted = tuple(answer)
        if len(set(wanted)) < len(wanted):
            return None
        chosen = next(
            (chosen for route, chosen in self._walk(0, (), wanted) if route == wanted), None
        )
        return None if chosen is None else np.isin(np.arange(len(self.edits)), chosen)

    def neighbourhood(self) -> Iterator[Route]:
        seen: set[Route] = set()
        for route, _ in self._walk(0, (), None):
            if route not in seen:
                seen.add(route)
                yield route

    def _walk(
        self, gap: int, head: Route, wanted: Route | None
    ) -> Iterator[tuple[Route, tuple[int, ...]]]:
        """The routes that go on from ``head`` with edits from ``gap`` onwards, and those edits."""
        if wanted is not None and head != wanted[: len(head)]:
            return
        yield head + self.base[gap:], ()
        for index, (start, stop, piece) in enumerate(self.edits):
            if start >= gap and not set(piece) & set(head):
                longer = head + self.base[gap:start] + piece + self.base[stop : stop + 1]
                for route, chosen in self._walk(stop + 1, longer, wanted):
                    yield route, (index, *chosen)

    def constraints(self) -> "dimod.BinaryQuadraticModel":
        return dense_bqm(np.zeros(len(self.edits)), self._clashes.astype(np.float64))

    def soft(self, bits: Bools) -> Floats:
        table = self._apply(bits)
        excess = self.problem.demands[table].sum(axis=1) - self.problem.capacity
        charged = self._cut_costs[0] + bits @ (self._cut_costs[1:] - self._cut_costs[0])
        cut_error = charged - self.problem.cut_costs(table)
        terms: Floats = self.worth * excess + self.stiffness * excess**2 + cut_error
        return terms

    def meanings(self) -> list[str]:
        return [edit.describe(self.base) for edit in self.edits]


def starting_routes(problem: PricingProblem, count: int) -> list[Route]:
    """The best routes to edit: known ones, else single customers, else the empty route."""
    singles = ((customer,) for customer in range(1, problem.customers + 1))
    for source in (problem.known_routes[: 4 * count], problem.known_routes, singles):
        routes = [route for route in source if len(set(route)) == len(route)]
        costs = problem.reduced_costs(routes)
        best = np.argsort(costs, kind="stable")[: min(count, np.isfinite(costs).sum())]
        if len(best):
            return [routes[index] for index in best]
    return [()]


def _worth(changes: Floats, shifts: Floats, clashing: Bools, room: float) -> float:
    """About the least price of load at which a greedy choice of edits fits the vehicle."""
    excludes = clashing | clashing.T | np.eye(len(changes), dtype=np.bool_)

    def fits(worth: float) -> bool:
        gains, load = -changes - worth * shifts, 0.0
        while gains[best := gains.argmax()] > 0:
            load += shifts[best]
            gains[excludes[best]] = 0.0
        return load <= room

    loading = (shifts > 0) & (changes < 0)
    if not loading.any() or fits(0.0):
        return 0.0
    low, high = 0.0, float((-changes[loading] / shifts[loading]).max())
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
