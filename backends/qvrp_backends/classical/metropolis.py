"""Annealing on plain arrays, by the compiled routine behind neal's sampler. It loads no dimod.

A caller that scores every sample wants many good states, and a cold anneal of a small model gives
one state many times. So half of the reads end cold, and the rest at a temperature that keeps them
a few flips away from the minima that the first half found.
"""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np

from qvrp_backends.classical import EXCITATIONS
from qvrp_backends.classical.temperature import beta_range, warm_beta
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.request import Request

_PACKAGE, _ROUTINE = "dwave.samplers", "dwave.samplers.sa.simulated_annealing"


def anneal(
    model: Ising,
    request: Request,
    sweep: Callable[[Ising, int, Floats, Request], Bits],
    *,
    num_sweeps: int | None = None,
    hot: float = 1,
    cold: float | None = None,
    excitations: float = EXCITATIONS,
    beta_start: float | None = None,
    beta_end: float | None = None,
) -> Bits:
    """``sweep`` makes so many reads along these betas. The keywords are the back end's options."""
    sweeps = num_sweeps or min(max(model.size**2 // 50, 16), 1000)
    hottest, coldest = beta_range(model)
    last = beta_end or (cold and coldest / cold)
    hottest = beta_start or min(hottest / hot, last or np.inf)
    coldest = max(hottest, last or coldest)

    def run(reads: int, beta: float) -> Bits:
        betas = hottest * (beta / hottest) ** np.linspace(1, 0, sweeps)[::-1]
        return sweep(model, reads, betas, request)

    warm_reads = request.reads // 2 if excitations and not last else 0
    minima = run(request.reads - warm_reads, coldest)
    if not warm_reads or request.stop():
        return minima
    warm = warm_beta(model, minima, excitations, (hottest, coldest))
    return np.vstack([minima, run(warm_reads, warm)])


def metropolis(
    model: Ising, reads: int, betas: Floats, request: Request, start: Bits | None = None
) -> Bits:
    """Without the sampler's wrapping, which on a small model takes as long."""
    seed, simulated_annealing = request.seed(), routine()
    rng, terms = np.random.default_rng(seed), (model.fields, model.first, model.second)
    rule = False, "Metropolis"  # the variables in their order
    with request.clock:
        bits = rng.integers(2, size=(reads, model.size), dtype=np.int8) if start is None else start
        spins = np.ascontiguousarray(bits, np.int8) * 2 - 1
        found, _ = simulated_annealing(
            reads, *terms, model.couplings, 1, betas, seed, spins, *rule, request.stop
        )
    return np.asarray(found > 0)


@cache
def routine() -> Any:
    """Its module needs NumPy alone, while its package loads dimod and with that networkx."""
    package = None if _PACKAGE in sys.modules else find_spec(_PACKAGE)
    folders = (package and package.submodule_search_locations) or ()
    spec = PathFinder.find_spec(_ROUTINE, [os.path.join(folder, "sa") for folder in folders])
    if spec is None or spec.loader is None:
        return import_module("neal.simulated_annealing").simulated_annealing
    spec.loader.exec_module(module := module_from_spec(spec))
    if _PACKAGE not in sys.modules:  # so that a later import binds it to its package as usual
        sys.modules.pop(_ROUTINE, None)
    return module.simulated_annealing
