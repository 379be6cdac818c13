"""Selection by a sampler: free a few routes, sample their rivals, and keep what is better."""

from typing import TYPE_CHECKING

import numpy as np

from qvrp.problem import SelectionProblem
from qvrp.problem.selection import Choice
from qvrp.qubo.sampling import Sampling
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp.runtime.backend_access import Sampler

_PATIENCE = 24  # QUBOs of a call


class SampledSelector:
    """Samples `partition` at the size that the back end prefers.

    Until a solution is known, the routes to free are those of the sample that left the fewest
    customers unserved.
    """

    def __init__(
        self, backend: "Sampler", options: "Options", tally: Tally, stop: Stop, *, thrifty: bool
    ) -> None:
        self._sampling = Sampling(backend, "selection", options, tally, stop, thrifty=thrifty)
        tally.model = "partition"

    def select(self, problem: SelectionProblem) -> Choice | None:
        from qvrp.qubo.selection.partition import Partition  # many a solve never gets here

        sampling, variables = self._sampling, self._sampling.backend.preferred_variables
        found: dict[Choice, tuple[float, ...]] = {}
        known = {problem.known: _shortfall(problem, problem.known)} if problem.known else {}
        for size in sampling.batches(_PATIENCE if problem.routes else 0):
            met = found | known
            base = min(met, key=met.__getitem__, default=())
            qubos = (
                Partition.around(problem, base, variables=variables, seed=sampling.seed())
                for _ in range(size)
            )
            for qubo, bits in sampling.draw(qubos):
                for choice in qubo.decode(bits) or qubo.choices(qubo.repaired(bits)):
                    if choice not in found:
                        found[choice] = _shortfall(problem, choice)
        best = min(found, key=found.__getitem__, default=())
        return best if problem.true_costs([best])[0] < np.inf else None


def _shortfall(problem: SelectionProblem, choice: Choice) -> tuple[float, ...]:
    """How far disjoint routes are from a solution, and then their cost."""
    too_many, too_few = problem.fleet_faults(list(choice))
    unserved = problem.customers - sum(len(problem.routes[place]) for place in choice)
    return too_many, unserved + too_few, problem.costs[list(choice)].sum()
