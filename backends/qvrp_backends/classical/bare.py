"""``neal`` with its default options, for a caller that cannot wait for dimod to load."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from qvrp_backends.classical.metropolis import anneal, metropolis, routine
from qvrp_backends.errors import missing_package
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.request import CLASSICAL_VARIABLES, Request


class BareNeal:
    """It takes arrays in place of models, and draws what the back end does from the same seed."""

    spec, kind = "neal", "classical"
    max_variables, preferred_variables = None, CLASSICAL_VARIABLES

    def __init__(self) -> None:
        try:
            routine()
        except ImportError as error:
            raise missing_package(error) from error
        self._usage = {"jobs": 0, "device_seconds": 0.0, "qubos": 0, "samples": 0}

    def usage(self) -> dict[str, Any]:
        return self._usage.copy()

    def sample_dense(
        self,
        qubos: Sequence[tuple[Floats, Floats]],
        seed: int,
        reads: int,
        stop: Callable[[], bool],
    ) -> list[Bits]:
        """One job, of QUBOs with the energy ``linear @ x + x @ pairs @ x``."""
        request, start = Request(reads, np.random.default_rng(seed), stop), time.perf_counter()
        drawn = [anneal(Ising.of_dense(*qubo), request, metropolis) for qubo in qubos]
        spent = 1, time.perf_counter() - start, len(drawn), sum(map(len, drawn))
        for key, more in zip(self._usage, spent, strict=True):
            self._usage[key] += more
        return drawn
