"""A back end in a package of its own. Once installed: qvrp solve FILE -b descent,ones=3"""

from typing import Annotated, Any

import dimod
import numpy as np
from dwave.samplers import SteepestDescentSolver
from pydantic import Field


class DescentSampler(dimod.Sampler):
    """steepest descent from sparse random states"""

    # Optional, as is max_variables.
    kind = "classical"
    preferred_variables = 24

    # Each keyword is an option of the config string, checked against its annotation.
    def __init__(
        self, ones: Annotated[float, Field(gt=0, description="mean ones in a start")] = 4.0
    ) -> None:
        self.ones = ones

    @property
    def parameters(self) -> dict[str, Any]:
        return {"num_reads": [], "seed": []}  # qvrp passes these two only if they are listed

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self, bqm: dimod.BinaryQuadraticModel, num_reads: int = 1, seed: int | None = None
    ) -> dimod.SampleSet:
        draws = np.random.default_rng(seed).random((num_reads, bqm.num_variables))
        zero = 0 if bqm.vartype is dimod.BINARY else -1
        starts = np.where(draws * bqm.num_variables < self.ones, 1, zero)
        return SteepestDescentSolver().sample(bqm, initial_states=(starts, bqm.variables))
