"""The `moves` pricing model: one variable for each edit of a good route."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable
from qvrp.qubo.model import Terms, dense_bqm
from qvrp.qubo.pricing.edits import Edit, promising_edits, to_edits, to_rows
from qvrp.qubo.pricing.kernels import combine
from qvrp.qubo.pricing.kernels.routes import LENGTH, PIECE, Bench, Limits
from qvrp.qubo.pricing.local import LocalModel, Seed, seeded_base
from qvrp.runtime.tolerances import TIE
from qvrp_backends import Hints

if TYPE_CHECKING:
    import dimod

DEFAULT_VARIABLES = 12  # where no back end asks for a size

#: The seed draws the firmness between these powers of 2, so that ground states differ.
_FIRMNESS = -2, 0
#: No edit moves more than so many typical loads, or a light base would make the square dwarf all.
_MOST_SHIFT = 100


class Moves(LocalModel):
    """Edits of ``base`` that share no arc and no newcomer add up exactly.

        E(x) = cost(base) + sum_e change_e x_e + worth * excess + stiffness * excess**2
               + sum_{e, f clash} P_ef x_e x_f,        excess = load(x) - capacity

    Capacity is soft and needs no slack bits: the problem itself rejects an overloaded route.
    Each edit alone keeps to all other limits, and a pair that breaks one clashes. ``change_e``
    includes what the cuts and the waiting cost after edit e alone, its ``side_costs``. These are
    no sum over edits, and the error is declared in ``soft``.

    ``worth`` is the price of a unit of load at which the good edits just fit, and ``stiffness`` is
    ``firmness * worth`` over a typical demand. Without ``firmness``, capacity has no term.
    """

    def __init__(
        self,
        problem: PricingProblem,
        base: Route,
        edits: Sequence[Edit] | Ints,
        *,
        firmness: float = 0.0,
    ) -> None:
        self.problem, self.base = problem, base
        self._rows = rows = (
            edits if isinstance(edits, np.ndarray) else to_rows(problem, base, edits)
        )
        self._bench, self._limits = Bench.of(base, problem.customers), Limits.of(problem)
        table = np.zeros((len(rows) + 1, len(base) + rows.shape[1] - PIECE + 2), np.int16)
        costs, loads = sums = np.zeros((2, len(table)))
        self.clashes = np.zeros((len(rows), len(rows)), np.bool_)
        tables = problem.arc_costs, problem.demands, self._limits, self._bench
        combine.measure(*tables, rows, table, sums, self.clashes)
        self.side_costs = self._side_costs(table)
        costs += self.side_costs

        changes, shifts = costs[1:] - costs[0], loads[1:] - loads[0]
        excess, worth, stiffness = float(loads[0]) - problem.capacity, 0.0, 0.0
        if firmness:
            worth = combine.load_price(changes, shifts, self.clashes, -excess, np.empty(len(rows)))
        if worth:
            typical = max(loads[0] / max(1, len(base)), shifts.max() / _MOST_SHIFT)
            stiffness = firmness * worth / typical
        self.firmness, self.worth, self.stiffness = firmness, worth, stiffness
        self.excess, self.loads = excess, shifts
        changes += worth * shifts
        pairs = np.zeros(self.clashes.shape)
        noise = TIE * float(np.abs(problem.prices).max())  # of the LP
        combine.weigh(rows, changes, shifts, self.clashes, stiffness, excess, noise, pairs)
        self.terms = Terms(changes, pairs, costs[0] + worth * excess + stiffness * excess**2)

    @cached_property
    def edits(self) -> list[Edit]:
        return to_edits(self._rows)

    @classmethod
    def around(
        cls,
        problem: PricingProblem,
        base: Route | None = None,
        *,
        variables: int | None = None,
        seed: Seed = 0,
    ) -> Self:
        """The promising edits of ``base``, or of one of the best known routes.

        The seed varies the edits and the capacity term, so that a sampler that always finds the
        ground state still finds different routes.
        """
        rng = np.random.default_rng(seed)
        base = seeded_base(problem, seed) if base is None else base
        count = DEFAULT_VARIABLES if variables is None else variables
        edits = promising_edits(problem, base, count, rng, noise=rng.random())
        return cls(problem, base, edits, firmness=2 ** rng.uniform(*_FIRMNESS))

    def routes(self, bits: Bools, *, repair: bool = True) -> RouteTable:
        """Of two edits that clash, the less promising one gives way.

        So does, in the ``repair``, an edit that would make the route break a limit.
        """
        if bits.shape[1:] != (len(self._rows),):
            raise ValueError(f"a sample needs one bit for each of {len(self._rows)} variables")
        longest = len(self.base) + sum(self._rows[:, LENGTH].tolist())
        table = np.zeros((len(bits), min(longest, self.problem.customers) + 2), np.int16)
        bits, chosen = np.array(bits, np.bool_, order="C"), np.empty(len(self._rows), np.int64)
        longest = combine.combine(
            self._limits, self._bench, self._rows, self.clashes, bits, repair, chosen, table
        )
        return table[:, : longest + 2]

    def hints(self) -> Hints:
        """An edit starts as likely as each of its rivals, and as taking none of them."""
        rivals = (self.clashes | self.clashes.T).sum(axis=1)
        return Hints(start=dict(enumerate((1 / (2 + rivals)).tolist())))

    def encode(self, answer: Route) -> Bools | None:
        wanted = tuple(answer)
        if len(set(wanted)) < len(wanted):
            return None
        chosen = next(
            (chosen for route, chosen in self._walk(0, (), (), wanted) if route == wanted), None
        )
        return None if chosen is None else np.isin(np.arange(len(self.edits)), chosen)

    def neighbourhood(self) -> Iterator[Route]:
        seen: set[Route] = set()
        for route, _ in self._walk(0, (), (), None):
            if route not in seen:
                seen.add(route)
                yield route

    def _walk(
        self, gap: int, head: Route, made: tuple[int, ...], wanted: Route | None
    ) -> Iterator[tuple[Route, tuple[int, ...]]]:
        """The routes that go on from ``head`` with edits from ``gap`` on, and their edits."""
        if wanted is not None and head != wanted[: len(head)]:
            return
        yield head + self.base[gap:], made
        for index, (start, stop, piece) in enumerate(self.edits):
            if start >= gap and not any(self.clashes[min(e, index), max(e, index)] for e in made):
                longer = head + self.base[gap:start] + piece + self.base[stop : stop + 1]
                yield from self._walk(stop + 1, longer, (*made, index), wanted)

    def constraints(self) -> "dimod.BinaryQuadraticModel":
        return dense_bqm(np.zeros(len(self.edits)), self.clashes.astype(np.float64))

    def soft(self, bits: Bools) -> Floats:
        table = self.routes(bits, repair=False)
        charged = self.side_costs[0] + bits @ (self.side_costs[1:] - self.side_costs[0])
        terms: Floats = self._capacity_term(table) + charged - self._side_costs(table)
        return terms

    def meanings(self) -> list[str]:
        return [edit.describe(self.base) for edit in self.edits]
