"""The `rounded` separation model, whose low energies are violated rounded capacity cuts."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Self

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.qubo.model import SeparationQubo, Terms, distinct_rows
from qvrp.qubo.separation.support import growth_order, visits
from qvrp.runtime.tolerances import INTEGRALITY
from qvrp_backends import Hints

#: The seed draws these, so that the QUBOs of a job look for different sets. The aim's whole part
#: takes this share of the fractional routes' flow;
_FLOW_SHARE = 0.1, 1.0
#: its fraction keeps away from whole flows, whose cuts hold; the stiffness is 2 to this power.
_FRACTION, _STIFFNESS = (0.3, 0.8), (-1, 1)
#: The rim's start is drawn past both ends by the variables over this, to favour the ends.
_OVERHANG = 4


class Rounded(SeparationQubo):
    """w_r says that route r may touch S, and S is every customer that only such routes serve.

        E(w) = flow(w) - demand(w) / K + stiffness * (flow(w) - aim)**2,   flow(w) = sum_r y_r w_r

    The first two terms are the slack of the fractional cut. A set with little slack whose flow
    lies between two whole numbers has a demand above the lower one, and so violates its rounded
    cut: ``aim`` is such a flow. Every row of bits is feasible.

    A customer with i of its m routes chosen adds i (i - m + 1) / m of its demand to ``demand(w)``.
    That is exact when all, all but one, or none are chosen, and too little otherwise.

    In a mixed fleet, K is the mean capacity of as many of the largest vehicles as ``aim`` passes.

    Only ``routes`` (indices into the problem's) are variables. Those ``within`` may always touch S,
    and the rest never.
    """

    def __init__(
        self,
        problem: SeparationProblem,
        routes: Sequence[int],
        within: Sequence[int] = (),
        *,
        aim: float,
        stiffness: float,
    ) -> None:
        self.problem, self.routes, self.within = problem, list(routes), list(within)
        self.aim, self.stiffness = aim, stiffness
        self._served = served = visits(problem)
        barred = np.delete(served, self.routes + self.within, axis=0)
        self._eligible: Bools = barred.sum(axis=0) == 0
        self._eligible[0] = False
        self._needs = served[self.routes] & self._eligible
        self._values = values = problem.values[self.routes]
        self._fixed_flow = float(problem.values[self.within].sum())

        counts = self._needs.sum(axis=0)
        self._capacity = _mean_capacity(problem, max(1, math.floor(aim)))
        shares = problem.demands * self._eligible / self._capacity
        weighted = self._needs * (shares / counts.clip(1))
        miss = self._fixed_flow - self.aim
        self.terms = Terms(
            values * (1 + 2 * self.stiffness * miss) + weighted @ (counts - 1),
            self.stiffness * np.outer(values, values) - weighted @ self._needs.T,
            self._fixed_flow + self.stiffness * miss**2 - shares[counts == 0].sum(),
        )

    @classmethod
    def fitting(
        cls, problem: SeparationProblem, *, variables: int | None = None, seed: int = 0
    ) -> Self:
        """A model of at most ``variables``, whose aim and region are chosen by ``seed``.

        The region grows from a random route, and the routes at its rim are the variables.
        """
        rng = np.random.default_rng(seed)
        within, rim = _split(problem, variables, rng)
        open_values = problem.values[rim][problem.values[rim] < 1 - INTEGRALITY]
        flow = problem.values[within].sum() + open_values.sum() * rng.uniform(*_FLOW_SHARE)
        aim = math.floor(flow) + rng.uniform(*_FRACTION)
        return cls(problem, rim, within, aim=aim, stiffness=2 ** rng.uniform(*_STIFFNESS))

    def _sets(self, bits: Bools) -> Bools:
        barred = (~bits).astype(np.float32) @ self._needs.astype(np.float32) > 0
        return np.asarray(self._eligible & ~barred)

    def decode(self, bits: Bools) -> Bools:
        return distinct_rows(self._sets(distinct_rows(bits)))

    def hints(self) -> Hints:
        """Each route starts so likely that the mean flow is the aim."""
        share = (self.aim - self._fixed_flow) / (float(self._values.sum()) or 1.0)
        return Hints(start=dict.fromkeys(range(len(self.routes)), min(max(share, 0.0), 1.0)))

    def _scores(self, bits: Bools, repair: bool) -> Floats:
        return self._answer_scores(self._sets(bits))

    def encode(self, answer: Bools) -> Bools | None:
        bits: Bools = self._needs @ answer
        return bits if np.array_equal(self._sets(bits[None])[0], answer) else None

    def soft(self, bits: Bools) -> Floats:
        """The aim, the value of chosen routes that miss S, and the demand that is miscounted."""
        flow = self._fixed_flow + bits @ self._values
        idle = flow - (self._sets(bits) @ self._served.T) @ self.problem.values
        chosen, counts = bits.astype(np.int64) @ self._needs, self._needs.sum(axis=0)
        shortfall = (chosen * (counts - 1 - chosen)).clip(0) / counts.clip(1)
        demands, scale = self.problem.demands, 1 / self.problem.capacity - 1 / self._capacity
        undercount = shortfall @ demands / self._capacity + scale * (self._sets(bits) @ demands)
        terms: Floats = self.stiffness * (flow - self.aim) ** 2 + idle + undercount
        return terms

    def neighbourhood(self) -> Iterator[Bools]:
        seen = set()
        for bits in product((False, True), repeat=len(self.routes)):
            flags = self._sets(np.array([bits], np.bool_))[0]
            if flags.tobytes() not in seen:
                seen.add(flags.tobytes())
                yield flags

    def meanings(self) -> list[str]:
        routes = (" ".join(map(str, self.problem.routes[index])) for index in self.routes)
        return [f"route {route} may touch S" for route in routes]


def _mean_capacity(problem: SeparationProblem, vehicles: int) -> float:
    largest = problem.capacities[:vehicles] or (problem.capacity,)
    return (sum(largest) + (vehicles - len(largest)) * largest[-1]) / vehicles


def _split(
    problem: SeparationProblem, variables: int | None, rng: np.random.Generator
) -> tuple[list[int], list[int]]:
    """The routes within the region, and those at its rim."""
    if variables is None or len(problem.routes) <= variables:
        return [], list(range(len(problem.routes)))
    order = growth_order(visits(problem), np.ones(len(problem.demands)), rng)
    # A whole route adds a vehicle to the left side and at most one to the right: it never helps.
    spare = max(0, int(np.count_nonzero(problem.values < 1 - INTEGRALITY)) - variables)
    drawn = rng.integers(-variables // _OVERHANG, spare + variables // _OVERHANG + 1)
    start = int(np.clip(drawn, 0, spare))
    return order[:start], order[start : start + variables]
