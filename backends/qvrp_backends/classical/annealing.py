"""Simulated annealing (``neal``) and path-integral annealing (``sqa``), from Ocean."""

import dimod
import numpy as np
from dwave.samplers import PathIntegralAnnealingSampler

from qvrp_backends.backend import LocalBackend
from qvrp_backends.classical.metropolis import anneal, metropolis, routine
from qvrp_backends.classical.settings import AnnealingSettings, PathIntegralSettings
from qvrp_backends.description import Description, Settings
from qvrp_backends.models import Bits, Floats, Ising, bits_of
from qvrp_backends.request import Request

_FIRST_FIELD = 4.0  # over the temperature, so that at first it is the field that flips spins


class AnnealingBackend(LocalBackend):
    def __init__(self, description: Description, settings: AnnealingSettings, target: None):
        super().__init__(description)
        self._settings = settings
        routine()  # now, and not while a job is timed
        own = AnnealingSettings.model_fields.keys() - Settings.model_fields.keys()
        self._schedule = {name: getattr(settings, name) for name in own}

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        return anneal(Ising.of(bqm), request, self._sweep, **self._schedule)

    def _sweep(self, model: Ising, reads: int, betas: Floats, request: Request) -> Bits:
        if isinstance(self._settings, PathIntegralSettings):
            fields = self._settings.field * np.linspace(0, _FIRST_FIELD, len(betas))[::-1]
            return path_integral(model, reads, betas, fields, request)
        return metropolis(model, reads, betas, request)


def path_integral(
    model: Ising, reads: int, betas: Floats, fields: Floats, request: Request
) -> Bits:
    """Sweep k tends to the state exp(fields[k] sum X - betas[k] H), which is read along Z."""
    bqm = model.to_bqm()
    with request.clock:
        samples = PathIntegralAnnealingSampler().sample(
            bqm,
            num_reads=reads,
            beta_schedule_type="custom",
            Hp_field=betas,
            Hd_field=fields,  # which is zero unless given
            seed=request.seed(),
            interrupt_function=request.stop,
        )
    return bits_of(samples, range(model.size))
