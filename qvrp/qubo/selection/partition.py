"""The `partition` selection model: one variable for each route that may be chosen."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from qvrp.problem import SelectionProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.selection import Choice
from qvrp.qubo.model import PENALTY_MARGIN, SelectionQubo, Terms, distinct_rows, form_bqm
from qvrp.qubo.selection.cover import Cover, Shifted, exact_covers
from qvrp.qubo.selection.limits import binding_limits
from qvrp.qubo.selection.region import region
from qvrp_backends import Hints

if TYPE_CHECKING:
    import dimod

DEFAULT_VARIABLES = 16  # where no back end asks for a size


class Partition(SelectionQubo):
    """The ``kept`` routes stay, and x_r says that the ``free`` route r joins them.

        E(x) = constant + sum_r d_r x_r + P sum_g (1 - sum_{r serves g} x_r)**2 + P (fleet limits)

    A group g holds the open customers that the same routes serve. d_r is the cost of r less prices
    on its groups, which every solution pays in full: so the energy of a solution is its cost, while
    d, and with it P, is only as large as the differences between solutions.
    """

    _region = staticmethod(region)

    def __init__(self, problem: SelectionProblem, kept: Sequence[int], free: Sequence[int]) -> None:
        self.problem = problem
        self.kept, self.free = np.array(kept, np.int64), np.array(free, np.int64)
        is_open = problem.unserved(self.kept)
        if problem.visits[self.free][:, ~is_open].any():
            raise ValueError("a free route clashes with a kept one")
        self.groups = distinct_rows(problem.visits[self.free][:, is_open].T)
        self._cover = Cover(self.groups)
        self.limits = binding_limits(problem, self.kept, self.free, self._cover)
        self.size = len(self.free) + sum(len(limit.slack) for limit in self.limits)

    @classmethod
    def around(
        cls,
        problem: SelectionProblem,
        base: Sequence[int] | None = None,
        *,
        variables: int | None = None,
        seed: int = 0,
    ) -> Self:
        """Free some routes of ``base``, of the known solution, or else of the rounded LP."""
        most = DEFAULT_VARIABLES if variables is None else variables
        base = problem.known if base is None else base
        size = most
        while True:
            kept, free = cls._region(problem, base, size, np.random.default_rng(seed))
            # The repair follows the LP's order, which tells nothing of a known solution.
            model = cls(problem, kept.tolist(), free[problem.ranks[free].argsort()].tolist())
            if model.size <= most:
                return model
            size = len(free) - 1  # make room for the slack bits

    @cached_property
    def part(self) -> SelectionProblem:
        """The problem that the model poses: over the kept routes, and then the free ones."""
        return self.problem.among([*self.kept.tolist(), *self.free.tolist()])

    @cached_property
    def _weights(self) -> tuple[float, Shifted]:
        """P and d: no costs at all where that is possible, or else like the LP's reduced costs."""
        problem, cover = self.problem, self._cover
        costs, guide = problem.costs[self.free], problem.reduced_costs[self.free]
        known = self.encode(problem.known)

        def bound(shift: Shifted) -> float:
            if known is None:
                return cover.penalty(shift.weights, -cover.least(-shift.weights))
            return cover.penalty(shift.weights, float(shift.weights @ known[: len(costs)]))

        shifts = [cover.shifted(costs), cover.shifted(costs, np.nan_to_num(guide, posinf=0.0))]
        least, shift = min(((bound(shift), shift) for shift in shifts), key=lambda pair: pair[0])
        per_customer = np.abs(costs).sum() / max(1, problem.visits[self.free].sum())
        return least + PENALTY_MARGIN * float(least + per_customer) or 1.0, shift

    @property
    def penalty(self) -> float:
        return self._weights[0]

    @property
    def regrets(self) -> Floats:
        """Costs of the free routes, shifted like d, so that none is negative."""
        return self._cover.regrets(self._weights[1].weights)

    @cached_property
    def terms(self) -> Terms:  # type: ignore[override]
        penalty, (constant, weights) = self._weights
        form = penalty * self._violation
        form[0, : len(weights) + 1] += constant + self.problem.costs[self.kept].sum(), *weights
        return Terms.of_form(form)

    @cached_property
    def _violation(self) -> Floats:
        routes, overlaps = len(self.free), self._cover.overlaps
        form = np.zeros((self.size + 1, self.size + 1))
        form[0, : routes + 1] = len(self.groups), *(-2 * overlaps.diagonal())
        form[1 : routes + 1, 1 : routes + 1] = overlaps
        first_slack = routes
        for limit in self.limits:
            form += limit.penalty(first_slack, self.size)
            first_slack += len(limit.slack)
        return form

    def constraints(self) -> "dimod.BinaryQuadraticModel":
        return form_bqm(self._violation)

    def hints(self) -> Hints:
        """The LP's values, and some groups of customers that have no route in common."""
        one_hot, used = [], np.zeros(len(self.free), np.bool_)
        for group in self.groups[np.argsort(-self.groups.sum(axis=1), kind="stable")]:
            if group.sum() > 1 and not (group & used).any():
                one_hot.append(tuple(np.flatnonzero(group).tolist()))
                used |= group
        start = [*self.problem.shared_values[self.free].clip(0, 1).tolist(), *[0.5] * self.size]
        return Hints(tuple(one_hot), dict(enumerate(start[: self.size])))

    def repaired(self, bits: Bools) -> Bools:
        """Flags over the free routes, no two of which clash. Some customers may stay unserved.

        Of two chosen routes that clash, the LP's favourite stays. Then every route that still fits
        is added, in the same order.
        """
        chosen, clashes = bits[:, : len(self.free)].T, self._cover.overlaps > 0
        taken, fits = np.zeros(chosen.shape, np.bool_), np.ones(chosen.shape, np.bool_)
        for wanted in (chosen, ~chosen):
            for route, rivals in enumerate(clashes):
                if (joins := wanted[route] & fits[route]).any():
                    taken[route] |= joins
                    fits[rivals] &= ~joins
        return taken.T

    def choices(self, taken: Bools) -> list[Choice]:
        """The kept routes with those of each row of flags."""
        return [tuple(sorted([*self.kept.tolist(), *self.free[row].tolist()])) for row in taken]

    def decode(self, bits: Bools) -> list[Choice]:
        taken = distinct_rows(self.repaired(bits))
        return self.choices(taken[self._costs(taken) < np.inf])

    def _scores(self, bits: Bools, repair: bool) -> Floats:
        return self._costs(self.repaired(bits))

    def _costs(self, taken: Bools) -> Floats:
        sound = (taken @ self._cover.rows.T == 1).all(axis=1)
        for limit in self.limits:
            count = (taken & limit.counted).sum(axis=1)
            sound &= (limit.least <= count) & (count <= limit.most)
        costs = self.problem.costs
        return np.where(sound, costs[self.kept].sum() + taken @ costs[self.free], np.inf)

    def encode(self, answer: Choice) -> Bools | None:
        taken = np.isin(self.free, answer)
        if self.choices(taken[None]) != [tuple(sorted(answer))]:
            return None
        if self._costs(taken[None])[0] == np.inf:
            return None
        slack = [bit for limit in self.limits for bit in limit.slack_bits(taken)]
        return np.array([*taken, *slack], np.bool_)

    def neighbourhood(self) -> Iterator[Choice]:
        for cover in exact_covers(self.groups, len(self.free)):
            choice = tuple(sorted([*self.kept.tolist(), *self.free[list(cover)].tolist()]))
            if self.problem.true_costs([choice])[0] < np.inf:
                yield choice

    def meanings(self) -> list[str]:
        problem, meanings = self.problem, []
        for place in self.free:
            stops, kind = " ".join(map(str, problem.routes[place])), problem.vehicles[place]
            driver = f" by vehicle type {kind}" * (len(problem.counts) - problem.prizes > 1)
            driven = f"route {stops} is driven{driver}"
            meanings.append(driven if problem.driven[place] else f"customer {stops} is left out")
        slack = ((weight, limit.name) for limit in self.limits for weight in limit.slack)
        return meanings + [f"allows {weight} more {name}" for weight, name in slack]
