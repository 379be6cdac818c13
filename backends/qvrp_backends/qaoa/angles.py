"""Angles that cost no circuit: the closed form for one layer, and a linear ramp around it.

Layer k applies exp(-i gamma_k H) and then exp(+i beta_k sum X). With that sign, small positive
angles follow an anneal from the uniform state towards low energy.
"""

import numpy as np

from qvrp_backends.models import Floats, Ising

_GAMMAS = np.linspace(0.1, 1.2, 12)  # for a normalised model
_BETAS = np.linspace(0.0, np.pi / 2, 33)[1:-1]
# The ramp's high ends, over the one-layer angles. Its low ends near 0, so depth keeps paying.
_LAST_GAMMA, _FIRST_BETA = 1.5, 1.3


def normalised(model: Ising) -> Ising:
    """Scale the mean square of the field on a spin to 1, so that angles suit any units."""
    power = (model.fields @ model.fields + 2 * model.couplings @ model.couplings) / model.size
    return model.divided(float(np.sqrt(power)) or 1.0)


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


def starting_angles(model: Ising, reps: int) -> Floats:
    """Gammas in row 0 and betas in row 1, for a normalised model.

    One layer gets the best pair on a grid. More layers ramp gamma up and beta down from that pair.
    """
    energies = one_layer_energies(model, _GAMMAS, _BETAS)
    row, column = np.unravel_index(energies.argmin(), energies.shape)
    gamma, beta = _GAMMAS[row], _BETAS[column]
    if reps == 1:
        return np.array([[gamma], [beta]])
    rising = np.arange(1, reps + 1) / (reps + 0.5)
    return np.array([_LAST_GAMMA * gamma * rising, _FIRST_BETA * beta * rising[::-1]])
