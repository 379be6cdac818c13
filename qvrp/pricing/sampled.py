"""Pricing by a sampler: build QUBOs, decode every sample, and keep what really improves."""

from itertools import chain, cycle, islice
from typing import TYPE_CHECKING

import numpy as np

from qvrp.pricing import Priced
from qvrp.problem import Instance, PricingProblem, Route
from qvrp.qubo import pricing_qubo
from qvrp.qubo.pricing.moves import Moves, starting_routes
from qvrp.qubo.pricing.sizes import count_variables
from qvrp.qubo.sampling import Sampling
from qvrp.runtime.errors import InputError
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp_backends import Backend

# Fruitless QUBOs before the sampler gives up.
_PATIENCE_PER_CUSTOMER, _MOST_PATIENCE = 8, 504


class SampledPricer:
    """`auto` means `moves` at the size that the back end prefers. It never proves a floor."""

    def __init__(
        self, backend: "Backend", options: "Options", tally: Tally, stop: Stop, *, thrifty: bool
    ) -> None:
        self._sampling = Sampling(backend, "pricing", options.seed, tally, stop, thrifty=thrifty)
        self._model = "moves" if options.pricing_model == "auto" else options.pricing_model
        self._penalty = options.penalty
        tally.model = self._model

    def check_fits(self, instance: Instance) -> None:
        """Refuse a forced model that the back end cannot take."""
        if self._model == "moves":
            return
        backend = self._sampling.backend
        variables = count_variables(self._model, instance.loads, instance.load_limit)
        if not self._sampling.fits(variables):
            raise InputError(
                f"the {self._model} model of this instance has {variables} variables, but "
                f"{backend.spec} takes at most {backend.max_variables}; try --pricing-model auto "
                "or moves, which fit any back end, or a larger back end such as neal"
            )
        first = PricingProblem.model_validate(
            {
                "arc_costs": instance.distances,
                "demands": instance.loads,
                "capacity": instance.load_limit,
            }
        )
        _ = pricing_qubo(self._model, first, penalty=self._penalty).bqm  # or too large to build

    def price(self, problem: PricingProblem) -> Priced:
        if not self._sampling.active:
            return Priced([])
        costs = self._walk(problem) if self._model == "moves" else self._sample_whole(problem)
        improving = [route for route, cost in costs.items() if cost < -problem.tolerance]
        return Priced(sorted(improving, key=costs.__getitem__))

    def _sample_whole(self, problem: PricingProblem) -> dict[Route, float]:
        qubos = (pricing_qubo(model, problem, penalty=self._penalty) for model in [self._model])
        return _score(problem, self._sampling.answers(qubos, whole=True))

    def _walk(self, problem: PricingProblem) -> dict[Route, float]:
        """Edit good routes until a batch improves. Near misses become the next routes to edit."""
        sampling = self._sampling
        variables = sampling.backend.preferred_variables
        patience = min(_MOST_PATIENCE, _PATIENCE_PER_CUSTOMER * problem.customers)
        costs: dict[Route, float] = {}
        edited: set[frozenset[int]] = set()
        for size in sampling.batches(patience):
            bases = self._next_bases(problem, size, costs, edited)
            qubos = (
                Moves.around(problem, base, variables=variables, seed=sampling.seed())
                for base in bases
            )
            costs |= _score(problem, sampling.answers(qubos))
            if min(costs.values(), default=0.0) < -problem.tolerance:
                break
        return costs

    def _next_bases(
        self,
        problem: PricingProblem,
        count: int,
        sampled: dict[Route, float],
        edited: set[frozenset[int]],
    ) -> list[Route]:
        """The cheapest routes over customer sets that this call has not yet edited."""
        known = starting_routes(problem, problem.customers + len(edited) + count)
        costs = dict(zip(known, problem.reduced_costs(known).tolist(), strict=True)) | sampled
        routes = list(costs)
        # The routes of the LP's basis all cost nothing, and each should have its turn.
        jitter = 10 * problem.tolerance * self._sampling.rng.random(len(routes))
        bases = []
        for index in np.argsort(np.fromiter(costs.values(), np.float64) + jitter):
            if frozenset(routes[index]) not in edited:
                edited.add(frozenset(routes[index]))
                bases.append(routes[index])
                if len(bases) == count:
                    break
        return list(islice(chain(bases, cycle(known)), count))


def _score(problem: PricingProblem, answers: list[list[Route]]) -> dict[Route, float]:
    """The exact reduced cost of each distinct feasible route."""
    routes = list(dict.fromkeys(chain.from_iterable(answers)))
    costs = problem.reduced_costs(routes).tolist()
    return {route: cost for route, cost in zip(routes, costs, strict=True) if cost < np.inf}
