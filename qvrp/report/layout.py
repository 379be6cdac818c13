"""Places on a plane for an instance that has distances but no coordinates."""

import numpy as np

from qvrp.problem.arrays import Floats

_LANDMARKS = 300


def estimate_positions(distances: Floats) -> Floats:
    """Classical multidimensional scaling, which recovers a true plane up to rotation.

    Only some landmarks enter the eigenproblem, and every node is placed by its distances to them
    (de Silva and Tenenbaum), so thousands of nodes take no longer than hundreds.
    """
    nodes = len(distances)
    landmarks = np.linspace(0, nodes - 1, min(nodes, _LANDMARKS)).astype(int)
    # The shorter direction and the way through the depot see past "no road" entries like 999999.
    lengths = np.minimum(distances[:, landmarks], distances[landmarks].T)
    lengths = np.minimum(lengths, lengths[:, :1] + lengths[0])
    if (unknown := np.isinf(lengths)).any():  # forbidden arcs: go through one landmark
        for via in range(0, len(landmarks), 1 + len(landmarks) // 30):
            detour = lengths[:, via, None] + lengths[landmarks[via]]
            lengths = np.where(unknown, np.minimum(lengths, detour), lengths)
    squares = np.square(np.minimum(lengths, lengths.max(where=lengths < np.inf, initial=0.0)))

    offsets = squares - squares[landmarks].mean(axis=0)
    offsets -= offsets.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-0.5 * offsets[landmarks])
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    spread = np.sqrt(np.where(values > 1e-9 * values[0], values, np.inf))  # a line has one axis
    return np.asarray(-0.5 * offsets @ vectors / spread)
