"""An open node keeps arc fixing's levels in little room, and loses nothing of them."""

import numpy as np
import pytest

from qvrp.search.node.data import Levels


@pytest.mark.parametrize(("unit", "width"), [(1, 4), (0.1, 8), (1e-60, 8), (1e60, 8)])
@pytest.mark.parametrize("directions", [1, 2])
def test_levels_come_back_as_they_were(unit, width, directions):
    rng = np.random.default_rng(0)
    lowest = rng.integers(-5, 100, (directions, 13, 13)) * float(unit)
    lowest[rng.random(lowest.shape) < 0.8] = np.inf
    levels = Levels.of(both := np.repeat(lowest, 3 - directions, axis=0))
    assert np.array_equal(levels.spread(), both)
    assert levels.values.nbytes == width * np.isfinite(lowest).sum()
