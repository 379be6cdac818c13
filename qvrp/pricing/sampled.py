"""Pricing by a sampler: build QUBOs, decode every sample, and keep what really improves."""

from itertools import chain, cycle, islice
from typing import TYPE_CHECKING

import numpy as np

from qvrp.pricing import Priced
from qvrp.problem import Instance, PricingProblem, Route
from qvrp.problem.arrays import RouteTable, to_routes
from qvrp.problem.network import Network
from qvrp.qubo import WHOLE_MODELS, pricing_qubo
from qvrp.qubo.model import distinct_rows
from qvrp.qubo.pricing.local import LocalModel, starting_routes
from qvrp.qubo.pricing.moves import Moves
from qvrp.qubo.pricing.sizes import count_variables, require_expressible
from qvrp.qubo.pricing.window import Window
from qvrp.qubo.sampling import Sampling
from qvrp.runtime.errors import InputError
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp.runtime.backend_access import Sampler

# Fruitless QUBOs before the sampler gives up.
_PATIENCE_PER_CUSTOMER, _MOST_PATIENCE = 8, 504

_NEAR_MISSES = 16  # kept from a fruitless job, for each of its QUBOs
_JITTER = 10  # tolerances: above the LP's noise, and below any real difference


class SampledPricer:
    """`auto` means `moves` at the size that the back end prefers. It never proves a floor."""

    def __init__(
        self, backend: "Sampler", options: "Options", tally: Tally, stop: Stop, *, thrifty: bool
    ) -> None:
        self._sampling = Sampling(backend, "pricing", options, tally, stop, thrifty=thrifty)
        self._model = "moves" if options.pricing_model == "auto" else options.pricing_model
        self._penalty = options.penalty
        tally.model = self._model

    def check_fits(self, instance: Instance) -> None:
        """Refuse a forced model that cannot express the instance, or outgrows the back end."""
        if self._model not in WHOLE_MODELS:
            return
        backend, network = self._sampling.backend, Network.of(instance)
        problems = map(network.pricing_problem, range(len(network.vehicles)))
        for problem in filter(_has_routes, problems):
            require_expressible(self._model, problem)
            variables = count_variables(self._model, problem.demands, problem.capacity)
            if not self._sampling.fits(variables):
                raise InputError(
                    f"the {self._model} model of this instance has {variables} variables, but "
                    f"{backend.spec} takes at most {backend.max_variables}; try --pricing-model "
                    "auto or moves, which fit any back end, or a larger back end such as neal"
                )
            _ = pricing_qubo(self._model, problem, penalty=self._penalty).bqm  # or too large

    def price(self, problem: PricingProblem) -> Priced:
        if not (self._sampling.active and _has_routes(problem)):
            return Priced([])
        costs = self._sample_whole(problem) if self._model in WHOLE_MODELS else self._walk(problem)
        improving = [route for route, cost in costs.items() if cost < -problem.tolerance]
        return Priced(sorted(improving, key=costs.__getitem__))

    def _sample_whole(self, problem: PricingProblem) -> dict[Route, float]:
        qubos = (pricing_qubo(model, problem, penalty=self._penalty) for model in [self._model])
        routes = [route for found in self._sampling.answers(qubos, whole=True) for route in found]
        return dict(zip(routes, problem.reduced_costs(routes).tolist(), strict=True))

    def _walk(self, problem: PricingProblem) -> dict[Route, float]:
        """Vary good routes until a batch improves. Near misses become the next routes to vary."""
        sampling = self._sampling
        model: type[LocalModel] = Moves if self._model == "moves" else Window
        variables = sampling.backend.preferred_variables
        patience = min(_MOST_PATIENCE, _PATIENCE_PER_CUSTOMER * problem.customers)
        costs: dict[Route, float] = {}
        edited: set[frozenset[int]] = set()
        for size in sampling.batches(patience, problem.vehicle):
            bases = self._next_bases(problem, size, costs, edited)
            drawn = sampling.draw(
                model.around(problem, base, variables=variables, seed=sampling.rng)
                for base in bases
            )
            costs |= _best(problem, [qubo.routes(bits) for qubo, bits in drawn])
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
        costs = known | sampled
        routes = list(costs)
        # The routes of the LP's basis all cost nothing, and each should have its turn.
        jitter = _JITTER * problem.tolerance * self._sampling.rng.random(len(routes))
        bases = []
        for index in np.argsort(np.fromiter(costs.values(), np.float64) + jitter):
            if frozenset(routes[index]) not in edited:
                edited.add(frozenset(routes[index]))
                bases.append(routes[index])
                if len(bases) == count:
                    break
        return list(islice(chain(bases, cycle(known)), count))


def _has_routes(problem: PricingProblem) -> bool:
    """False for a type that has no route beyond those to one customer, which the master holds."""
    return bool(problem.allowed[0].any() and problem.allowed[1:, 1:].any())


def _best(problem: PricingProblem, tables: list[RouteTable]) -> dict[Route, float]:
    """The exact reduced costs of all the improving routes, or else of the nearest misses."""
    width = max((table.shape[1] for table in tables), default=2)
    merged, at = np.zeros((sum(map(len, tables)), width), np.int16), 0
    for table in tables:
        merged[at : (at := at + len(table)), : table.shape[1]] = table
    merged = distinct_rows(merged)
    merged = merged[problem.demands.take(merged).sum(axis=1) <= problem.capacity]
    costs = problem.reduced_costs(merged)
    best = np.flatnonzero(costs < -problem.tolerance)
    if not len(best):  # one order of each customer set, or a few sets would fill the list
        best = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < np.inf)]
        marks = np.random.default_rng(0).integers(2**48, size=len(problem.demands))
        _, first = np.unique(marks.take(merged[best]).sum(axis=1), return_index=True)
        best = best[np.sort(first)[: _NEAR_MISSES * len(tables)]]
    return dict(zip(to_routes(merged[best]), costs[best].tolist(), strict=True))
