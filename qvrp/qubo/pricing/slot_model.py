"""What `slots` and `domain-wall` share: a route as m time slots, each holding one node."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Bools, Floats, Ints, arc_sums, count_touches, to_table
from qvrp.qubo.model import PricingQubo, distinct_rows
from qvrp.qubo.pricing.blocks import Block, Census, Tiling
from qvrp.qubo.pricing.penalties import ArcCosts, Penalty, penalty_weight, without_big_m
from qvrp.qubo.pricing.sizes import Loads, require_expressible
from qvrp.qubo.pricing.visits import Visits
from qvrp.runtime.errors import InputError

if TYPE_CHECKING:
    import dimod

#: Larger models are counted but not built.
MAX_COUPLINGS = 2_000_000


class SlotModel(PricingQubo):
    """The variables of slot 1, ..., slot m, and then those of ``Visits``.

    A subclass says how a slot's variables stand for its node. All matrices here act on
    ``(1, *variables)``, so that they carry their constants along.

    Subset-row penalties are left out; scoring a decoded route with the problem adds them.
    """

    name: str

    def __init__(self, problem: PricingProblem, *, penalty: Penalty = "tight") -> None:
        require_expressible(self.name, problem)
        self.problem = problem
        self._posed = problem = without_big_m(problem)
        self.loads = Loads.of(problem.demands, problem.capacity)
        self.slots = self.loads.most_customers()
        if not self.slots:
            raise InputError(f"the {self.name} model has no slot: no customer fits this vehicle")
        self.arcs = ArcCosts.of(problem, self.slots)
        self.rule = penalty
        self.penalty = penalty_weight(penalty, problem, self.arcs)
        self.visits = Visits(problem, self.loads)
        self._indicators = self.indicators()
        self._width = self._indicators.shape[1] - 1

    @abstractmethod
    def indicators(self) -> sparse.csr_array:
        """Row v is 1 if the slot holds node v, and 0 if it holds another."""

    @abstractmethod
    def slot_bits(self, nodes: Ints) -> Bools:
        """The variables of slots (rows) that hold ``nodes``."""

    @abstractmethod
    def slot_variables(self, slot: int) -> list[tuple[str, str]]:
        """The label and meaning of each variable of a slot."""

    @abstractmethod
    def slot_penalty(self, *, weighted: bool) -> Floats:
        """The quadratic form that is 0 when a slot holds one node, and else positive."""

    def slot_equations(self) -> sparse.csr_array:
        """The equations whose squares are part of ``slot_penalty``."""
        return sparse.csr_array((0, self._width + 1))

    def census(self) -> Census:
        """Size and coefficient range, without building the model."""
        return self._tiling(weighted=True).census()

    @cached_property
    def bqm(self) -> "dimod.BinaryQuadraticModel":
        size = self.census()
        if size.couplings > MAX_COUPLINGS:
            raise InputError(
                f"the {self.name} model has {size.variables:,} variables and {size.couplings:,} "
                f"couplings, and at most {MAX_COUPLINGS:,} couplings are built; try the moves model"
            )
        return self._tiling(weighted=True).bqm(self.labels())

    def constraints(self) -> "dimod.BinaryQuadraticModel":
        return self._tiling(weighted=False).bqm(self.labels())

    def squares(self) -> tuple[float, Ints]:
        """P, and the rows r for which the energy contains ``P * (r @ (1, *bits)) ** 2``."""
        each, shared = self.slot_equations().toarray(), self._shared_equations().toarray()
        own = np.zeros((self.slots * len(each), len(self.visits.variables)))
        tail = self.visits.equations.toarray()
        rows = np.block(
            [
                [
                    np.tile(each[:, :1], (self.slots, 1)),
                    np.kron(np.eye(self.slots), each[:, 1:]),
                    own,
                ],
                [
                    tail[:, :1] + self.slots * shared[:, :1],
                    np.tile(shared[:, 1:], self.slots),
                    tail[:, 1:],
                ],
            ]
        )
        return self.penalty, rows.astype(np.int64)

    def labels(self) -> list[str]:
        return [label for label, _ in self._variables()]

    def meanings(self) -> list[str]:
        return [meaning for _, meaning in self._variables()]

    def encode(self, answer: Route) -> Bools | None:
        fits = self.loads.demands[list(answer)].sum() <= self.loads.capacity
        elementary = len(set(answer) - {0}) == len(answer)
        if not (fits and elementary and np.isfinite(self._posed.reduced_costs([answer])[0])):
            return None
        nodes = np.array([*answer, *[0] * (self.slots - len(answer))])
        return np.concatenate([self.slot_bits(nodes).ravel(), self.visits.encode(answer)])

    def decode(self, bits: Bools) -> list[Route]:
        """The trips between depot visits, and all of a sample's trips joined into one route.

        Only the slots are read. One that holds no node or several is skipped, as is a second
        visit to a customer.
        """
        routes: dict[Route, None] = {}
        for trips in self._trips(distinct_rows(bits[:, : self.slots * self._width])):
            routes.update(dict.fromkeys([*trips, sum(trips, ())]))
        return [route for route in routes if route]

    def soft(self, bits: Bools) -> Floats:
        """What the trips after the first add, less the subset-row penalties that are left out."""
        problem, trips = self.problem, self._trips(bits)
        walks = to_table([[stop for trip in row for stop in (0, *trip)][1:] for row in trips])
        costs = arc_sums(problem.arc_costs, walks)
        costs -= count_touches(walks, problem.reward_sets) @ problem.rewards
        costs += self.arcs.surcharge * np.array([len(row) - 1 for row in trips])
        return costs - problem.reduced_costs([row[0] for row in trips])

    @cached_property
    def _readout(self) -> NDArray[np.float32]:
        return np.asarray(self._indicators.T.toarray(), np.float32)

    def _trips(self, bits: Bools) -> list[list[Route]]:
        slots = bits[:, : self.slots * self._width].reshape(-1, self._width)
        held = self._readout[0] + slots.astype(np.float32) @ self._readout[1:]
        nodes = np.where((held != 0).sum(axis=1) == 1, held.argmax(axis=1), -1)
        return [_split(row) for row in nodes.reshape(-1, self.slots).tolist()]

    def _variables(self) -> list[tuple[str, str]]:
        slots = (self.slot_variables(slot) for slot in range(1, self.slots + 1))
        return [*(variable for slot in slots for variable in slot), *self.visits.variables]

    def _shared_equations(self) -> sparse.csr_array:
        """What each slot adds to the equations of ``Visits``: minus its customer."""
        others = self.visits.equations.shape[0] - self.problem.customers
        padding = sparse.csr_array((others, self._width + 1))
        return sparse.csr_array(sparse.vstack([-self._indicators[1:], padding]))

    def _tiling(self, *, weighted: bool) -> Tiling:
        sizes = [*[self._width] * self.slots, len(self.visits.variables), 0]
        return Tiling(sizes, self._blocks(weighted))

    def _blocks(self, weighted: bool) -> Iterator[Block]:
        """The energy or, if not ``weighted``, the constraints alone."""
        slots, tail, depot = range(self.slots), self.slots, self.slots + 1
        held, shared, own = self._indicators, self._shared_equations(), self.visits.equations
        weight = self.penalty if weighted else 1.0
        arcs = self.arcs.matrix if weighted else self._forbidden()

        # The depot before the first slot and after the last is a group without variables.
        first = arcs[0].copy()
        first[0] = weight * (self.loads.least == 0)  # or else the load term bars the empty route
        leaving = first @ held
        leaving[0] -= weighted * self.arcs.surcharge
        yield Block(leaving[None], [(depot, 0)])
        yield Block((arcs[:, 0] @ held)[:, None], [(self.slots - 1, depot)])

        repeats = weight * (shared.T @ shared).toarray()
        yield Block(repeats + self.slot_penalty(weighted=weighted), [(j, j) for j in slots])
        yield Block(2 * repeats, [(i, j) for i, j in combinations(slots, 2) if j > i + 1])
        # Keeping arcs that cost nothing gives every round the same graph, and so one embedding.
        moves = abs(held.T) @ ~np.eye(len(arcs), dtype=np.bool_) @ abs(held) > 0
        kept = moves[1:, 1:] if weighted else None
        yield Block(2 * repeats + held.T @ arcs @ held, list(pairwise(slots)), kept)
        yield Block(2 * weight * (shared.T @ own).toarray(), [(j, tail) for j in slots])
        yield Block(self.visits.energy(weight, rewarded=weighted), [(tail, tail)])

    def _forbidden(self) -> Floats:
        return (~self._posed.allowed).astype(np.float64) - np.eye(len(self.problem.demands))


def _split(nodes: list[int]) -> list[Route]:
    """The runs of new customers between depot visits; -1 is a slot that could not be read."""
    walk = [
        node for at, node in enumerate(nodes) if node == 0 or (node > 0 and nodes.index(node) == at)
    ]
    return [tuple(run) for customers, run in groupby(walk, bool) if customers]
