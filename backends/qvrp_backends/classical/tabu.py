"""Tabu search, from dwave-samplers."""

import dimod
import numpy as np
from dwave.samplers import TabuSampler

from qvrp_backends.backend import LocalBackend
from qvrp_backends.classical.settings import TabuSettings
from qvrp_backends.description import Description
from qvrp_backends.models import Bits, Ising, bits_of
from qvrp_backends.request import Request

_FLIPS_BETWEEN_STOP_CHECKS = 10**7


class TabuBackend(LocalBackend):
    """Searches end after a count of flips and never by the clock, so that a seed repeats them."""

    def __init__(self, description: Description, settings: TabuSettings, target: None):
        super().__init__(description)
        self._settings = settings

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        settings, size = self._settings, bqm.num_variables
        numbered = Ising.of(bqm).to_bqm()
        flips = min(settings.effort * size * size, 2**30)
        step = max(1, _FLIPS_BETWEEN_STOP_CHECKS // (flips * (1 + settings.restarts)))
        rows = []
        for done in range(0, request.reads, step):
            with request.clock:
                samples = TabuSampler().sample(
                    numbered,
                    num_reads=min(step, request.reads - done),
                    seed=request.seed(),
                    tenure=None if settings.tenure is None else min(settings.tenure, size - 1),
                    timeout=None,
                    num_restarts=settings.restarts,
                    coefficient_z_first=1,
                    coefficient_z_restart=1,
                    lower_bound_z=flips,
                )
            rows.append(bits_of(samples, range(size)))
            if request.stop():
                break
        return np.vstack(rows)
