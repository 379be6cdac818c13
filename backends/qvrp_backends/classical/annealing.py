"""Simulated annealing (``neal``) and path-integral annealing (``sqa``), from Ocean.

A caller that scores every sample wants many good states, and a cold anneal of a small model gives
one state many times. So half of the reads end cold, and the rest at a temperature that keeps them
a few flips away from the minima that the first half found.
"""

from typing import Any

import dimod
import numpy as np
from dwave.samplers import PathIntegralAnnealingSampler
from dwave.samplers.sa.simulated_annealing import simulated_annealing
from neal import SimulatedAnnealingSampler

from qvrp_backends.backend import LocalBackend, Request
from qvrp_backends.classical.settings import AnnealingSettings
from qvrp_backends.classical.temperature import beta_range, warm_beta
from qvrp_backends.description import Description
from qvrp_backends.models import Bits, Ising, bits_of


def anneal(
    sampler: dimod.Sampler, model: Ising, settings: AnnealingSettings, request: Request
) -> Bits:
    sweeps = settings.num_sweeps or int(np.clip(model.size**2 // 50, 16, 1000))
    hot, cold = beta_range(model)
    hot = settings.beta_start or min(hot, settings.beta_end or hot)
    cold = settings.beta_end or max(hot, cold)

    def run(reads: int, beta: float) -> Bits:
        if isinstance(sampler, SimulatedAnnealingSampler):
            return _sweep(
                model, reads, hot * (beta / hot) ** np.linspace(1, 0, sweeps)[::-1], request
            )
        samples = sampler.sample(
            model.to_bqm(),
            num_reads=reads,
            num_sweeps=sweeps,
            beta_range=(hot, beta),
            seed=request.seed(),
            interrupt_function=request.stop,
        )
        return bits_of(samples, range(model.size))

    warm_reads = request.reads // 2 if settings.excitations and not settings.beta_end else 0
    minima = run(request.reads - warm_reads, cold)
    if not warm_reads or request.stop():
        return minima
    warm = warm_beta(model, minima, settings.excitations, (hot, cold))
    return np.vstack([minima, run(warm_reads, warm)])


def _sweep(model: Ising, reads: int, betas: Any, request: Request) -> Bits:
    """Call the routine behind neal's sampler. On a small model its wrapping takes as long."""
    seed = request.seed()
    spins = np.random.default_rng(seed).integers(2, size=(reads, model.size), dtype=np.int8) * 2 - 1
    terms = model.fields, model.first, model.second, model.couplings
    rule = False, "Metropolis"  # the variables in their order
    found, _ = simulated_annealing(reads, *terms, 1, betas, seed, spins, *rule, request.stop)
    return np.asarray(found > 0)


class AnnealingBackend(LocalBackend):
    _sampler: type[dimod.Sampler] = SimulatedAnnealingSampler

    def __init__(self, description: Description, settings: AnnealingSettings, target: None):
        super().__init__(description)
        self._settings = settings

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        return anneal(self._sampler(), Ising.of(bqm), self._settings, request)


class PathIntegralBackend(AnnealingBackend):
    _sampler = PathIntegralAnnealingSampler
