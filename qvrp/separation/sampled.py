"""Separation by a sampler: build QUBOs, decode every sample, and keep what is really violated."""

from typing import TYPE_CHECKING

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.qubo import separation_qubo
from qvrp.qubo.sampling import Sampling
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp_backends import Backend

_PATIENCE = 56  # fruitless QUBOs before the sampler gives up


class SampledSeparator:
    """`auto` means `rounded` at the size that the back end prefers.

    `fractional` is the paper's whole model where the back end can take it, and else is cut down.
    """

    def __init__(
        self, backend: "Backend", options: "Options", tally: Tally, stop: Stop, *, thrifty: bool
    ) -> None:
        self._sampling = Sampling(backend, "separation", options, tally, stop, thrifty=thrifty)
        self._model = "rounded" if options.separation_model == "auto" else options.separation_model
        tally.model = self._model

    def separate(self, problem: SeparationProblem) -> Bools:
        sampling = self._sampling
        whole = self._model == "fractional" and sampling.fits(
            problem.customers + len(problem.routes)
        )
        variables = None if whole else sampling.backend.preferred_variables
        found = np.zeros((0, len(problem.demands)), np.bool_)
        for size in sampling.batches(1 if whole else _PATIENCE):
            qubos = (
                separation_qubo(self._model, problem, variables=variables, seed=sampling.seed())
                for _ in range(1 if whole else size)
            )
            found = problem.violated(np.vstack([found, *sampling.answers(qubos, whole=whole)]))
            if len(found):
                break
        return found
