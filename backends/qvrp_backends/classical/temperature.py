"""Temperatures for annealing, taken from the model so that its units do not matter."""

import numpy as np

from qvrp_backends.models import Bits, Floats, Ising

_WIDEST_RANGE = 1e4
_MINIMA = 8


def beta_range(model: Ising) -> tuple[float, float]:
    """From hot enough to flip any spin half of the time to cold enough to freeze the weakest bias.

    This is neal's own rule, but for a limit on the range: one tiny bias would otherwise spend
    most sweeps on a frozen state.
    """
    strengths = np.abs(model.couplings)
    fields = np.abs(model.fields)
    biases = np.concatenate([fields[fields > 0], strengths])
    if not len(biases):
        return 1.0, 1.0
    for ends in (model.first, model.second):
        fields += np.bincount(ends, strengths, model.size)
    strongest = fields.max()
    weakest = max(biases.min(), strongest / _WIDEST_RANGE)
    return float(np.log(2) / (2 * strongest)), float(np.log(100) / (2 * weakest))


def warm_beta(model: Ising, minima: Bits, excitations: float, betas: tuple[float, float]) -> float:
    """The inverse temperature at which about ``excitations`` spins stray from these minima."""
    grid = np.geomspace(*betas, num=40)
    costs = np.abs(_flip_costs(model, minima[:_MINIMA]))
    flipped = 0.5 - 0.5 * np.tanh(grid[:, None, None] * costs / 2)
    too_hot = flipped.sum(axis=2).mean(axis=1) > min(excitations, model.size / 4)
    return float(grid[min(too_hot.sum(), len(grid) - 1)])


def _flip_costs(model: Ising, bits: Bits) -> Floats:
    spins = 2.0 * bits - 1.0
    fields = np.tile(model.fields, (len(spins), 1))
    for field, row in zip(fields, spins, strict=True):
        field += np.bincount(model.first, model.couplings * row[model.second], model.size)
        field += np.bincount(model.second, model.couplings * row[model.first], model.size)
    return np.asarray(-2.0 * spins * fields)
