"""Angles that cost no circuit: the closed form for one layer, and a ramp for more.

Layer k applies exp(-i gamma_k H) and then exp(+i beta_k sum X). With that sign, small positive
angles follow an anneal from the uniform state towards low energy.
"""

import numpy as np

from qvrp_backends.models import Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz

_GAMMAS = np.linspace(0.1, 1.2, 12)  # for the scaled model of an ansatz
_BETAS = np.linspace(0.0, np.pi / 2, 33)[1:-1]
# The ramp's high ends and its bend: one compromise for selection, pricing, separation and random
# models. Its low ends near 0 as layers are added, so depth keeps paying.
_LAST_GAMMA, _FIRST_BETA, _BEND = 1.15, 0.79, 2 / 3
_EASING = 1 / 6  # deep circuits do better with smaller betas: they fall as this power of the depth


def one_layer_energies(model: Ising, gammas: Floats, betas: Floats) -> Floats:
    """The exact mean energy after one layer, for each gamma (rows) and beta (columns).

    Gamma enters through three sums alone, each a product of cosines over a spin's neighbours.
    """
    h, i, j, couplings = model.fields, model.first, model.second, model.couplings
    matrix = model.matrix()
    edges = np.arange(len(couplings))
    energies = np.empty((len(gammas), len(betas)))
    for row, angle in zip(energies, 2 * gammas, strict=True):
        cos, sin = np.cos(angle * matrix), np.sin(angle * matrix)
        # For each edge, the couplings of its two ends to every third spin.
        cos_i, cos_j, sines = cos[i], cos[j], sin[i] * sin[j]
        cos_i[edges, j] = cos_j[edges, i] = 1.0
        cosines = cos_i * cos_j
        single = h @ (np.sin(angle * h) * cos.prod(axis=1))
        own = np.cos(angle * h[i]) * cos_i.prod(axis=1) + np.cos(angle * h[j]) * cos_j.prod(axis=1)
        aligned = np.cos(angle * (h[i] + h[j])) * (cosines - sines).prod(axis=1)
        opposed = np.cos(angle * (h[i] - h[j])) * (cosines + sines).prod(axis=1)
        row[:] = (
            -np.sin(2 * betas) * single
            - np.sin(4 * betas) / 2 * (couplings @ (sin[i, j] * own))
            - np.sin(2 * betas) ** 2 / 2 * (couplings @ (aligned - opposed))
        )
    return energies


def starting_angles(ansatz: Ansatz, layers: int) -> Floats:
    """Gammas in row 0 and betas in row 1.

    One plain layer gets the best pair on a grid. Any other circuit ramps gamma up and beta down.
    """
    if layers == 1 and ansatz.plain:
        energies = one_layer_energies(ansatz.model, _GAMMAS, _BETAS)
        row, column = np.unravel_index(energies.argmin(), energies.shape)
        return np.array([[_GAMMAS[row]], [_BETAS[column]]])
    rising = ((np.arange(layers) + 0.5) / layers) ** _BEND
    return np.array([_LAST_GAMMA * rising, _FIRST_BETA / layers**_EASING * rising[::-1]])


def stretched(angles: Floats, ends: Floats) -> Floats:
    """Multiply each row by factors that run evenly from the first of its ends to the last."""
    return angles * np.linspace(ends[:, 0], ends[:, -1], angles.shape[1], axis=1)
