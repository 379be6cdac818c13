"""Arc costs and penalty weights of the slot models, proved in docs/reference/models/slots.md."""

import math
from typing import Literal, NamedTuple, Self

import numpy as np

from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats
from qvrp.qubo.model import BIG_M
from qvrp.runtime.errors import InputError

Penalty = Literal["paper", "tight"] | float


class ArcCosts(NamedTuple):
    """Finite costs on all arcs, under which the cheapest closed walk is the best single route.

    A forbidden arc costs more than the rest of a route can win back. Every departure from the
    depot includes ``surcharge``, so that a return to the depot midway never beats driving straight
    on. Some route costs at most ``ceiling``, if there is any route.
    """

    matrix: Floats
    surcharge: float
    ceiling: float

    @classmethod
    def of(cls, problem: PricingProblem, slots: int) -> Self:
        matrix = np.where(problem.allowed, problem.arc_costs, 0.0)
        single = problem.reduced_costs([(stop,) for stop in range(1, len(matrix))]).min()
        ceiling = float(min(single, (slots + 1) * matrix.max()))

        forbidden = ~problem.allowed
        np.fill_diagonal(forbidden, False)
        if forbidden.any():
            winnings = -np.sort(matrix.min(axis=0))[:slots].sum() + problem.rewards.sum()
            matrix[forbidden] = just_above(max(max(ceiling, 0.0) + winnings, np.abs(matrix).max()))

        surcharge = 0.0
        if slots >= 3:  # fewer leave no room for the depot between two customers
            savings = matrix[1:, 1:] - matrix[1:, :1] - matrix[:1, 1:]
            np.fill_diagonal(savings, 0.0)
            surcharge = float(savings.max())
            matrix[0, 1:] += surcharge
        return cls(matrix, surcharge, ceiling)

    @property
    def gain(self) -> float:
        """The most that one arc wins; never negative, as staying put costs nothing."""
        return -float(self.matrix.min())

    @property
    def loss(self) -> float:
        """The most that one arc costs."""
        return float(self.matrix.max())


def without_big_m(problem: PricingProblem) -> PricingProblem:
    """Forbid the arcs that are far too dear for the best route, as they would swamp the others."""
    costs = problem.arc_costs
    singles = problem.reduced_costs([(stop,) for stop in range(1, len(costs))])
    winnings = problem.rewards.sum() - costs.min(axis=0, initial=0.0, where=problem.allowed).sum()
    scale = abs(singles.min()) + winnings + np.median(np.abs(problem.prices))
    dear = problem.allowed & (costs > BIG_M * scale)
    return (
        problem.replace(arc_costs=np.where(dear, np.inf, costs))
        if scale and dear.any()
        else problem
    )


def penalty_weight(rule: Penalty, problem: PricingProblem, arcs: ArcCosts) -> float:
    """The weight P of the squared constraints."""
    if rule == "tight":
        return just_above(_tight_bound(problem, arcs))
    if rule == "paper":
        # The paper's bound knows nothing of cuts and branching; there it alone is not safe.
        return just_above(max(_paper_bound(problem), _tight_bound(problem, arcs)))
    if isinstance(rule, str) or not 0 < rule < math.inf:
        raise InputError(f"the penalty must be 'paper', 'tight' or a positive number, not {rule!r}")
    return float(rule)


def wall_weight(penalty: float, arcs: ArcCosts) -> float:
    """A safe weight for a broken domain wall, which touches up to n arcs and two equations."""
    return just_above(2 * penalty + (len(arcs.matrix) + 1) * (arcs.gain + arcs.loss))


def _paper_bound(problem: PricingProblem) -> float:
    longest = problem.arc_costs.max(initial=0.0, where=problem.allowed)
    return float((problem.customers + 1) * longest + problem.prices.clip(min=0).sum())


def _tight_bound(problem: PricingProblem, arcs: ArcCosts) -> float:
    """The most that mending one unit of violation can cost, with the risk of an empty route."""
    reward = float((problem.rewards @ problem.reward_sets).max())
    emptied = max(arcs.ceiling + arcs.surcharge, 0.0)
    return 2 * arcs.gain + max(arcs.gain, arcs.loss) + reward + emptied


def just_above(bound: float) -> float:
    """A number 0.4 to 1.6 % larger, with so few bits that its whole multiples are exact floats."""
    if bound <= 0:
        return 1.0
    mantissa, exponent = math.frexp(bound)
    return math.ldexp(math.floor(mantissa * 256) + 2, exponent - 8)
