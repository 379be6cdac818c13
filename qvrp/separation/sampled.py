"""Separation by a sampler: build QUBOs, decode every sample, and keep what is really violated."""

from typing import TYPE_CHECKING

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.qubo import separation_qubo
from qvrp.qubo.model import distinct_rows
from qvrp.qubo.sampling import Sampling
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp.runtime.backend_access import Sampler

_PATIENCE = 56  # fruitless QUBOs before the sampler gives up


class SampledSeparator:
    """`auto` means `rounded` at the size that the back end prefers.

    `fractional` is the paper's whole model where the back end can take it, and else is cut down.
    """

    def __init__(
        self, backend: "Sampler", options: "Options", tally: Tally, stop: Stop, *, thrifty: bool
    ) -> None:
        self._sampling = Sampling(backend, "separation", options, tally, stop, thrifty=thrifty)
        self._model = "rounded" if options.separation_model == "auto" else options.separation_model
        tally.model = self._model

    def separate(self, problem: SeparationProblem) -> Bools:
        found = np.zeros((0, len(problem.demands)), np.bool_)
        for size in self._sampling.batches(1 if self._is_whole(problem) else _PATIENCE):
            if len(found := problem.violated(self._sets(problem, size))):
                break
        return found

    def sets(self, problem: SeparationProblem) -> Bools:
        """The distinct sets of one job, violated or not."""
        return distinct_rows(self._sets(problem, self._sampling.first_batch))

    def _is_whole(self, problem: SeparationProblem) -> bool:
        size = problem.customers + len(problem.routes)
        return self._model == "fractional" and self._sampling.fits(size)

    def _sets(self, problem: SeparationProblem, count: int) -> Bools:
        sampling, whole = self._sampling, self._is_whole(problem)
        variables = None if whole else sampling.backend.preferred_variables
        qubos = (
            separation_qubo(self._model, problem, variables=variables, seed=sampling.seed())
            for _ in range(1 if whole else count)
        )
        none = np.zeros((0, len(problem.demands)), np.bool_)
        return np.vstack([none, *sampling.answers(qubos, whole=whole)])
