import numpy as np
import pytest
from numba import njit

from qvrp.qubo.pricing.kernels.best import Best, bar, keep


@njit
def offer(best, stream):
    for code, score in enumerate(stream):
        if score < bar(best):
            keep(best, score, code)


@pytest.mark.parametrize("levels", [1, 2, 7, 10**6])
def test_the_lowest_scores_survive_however_many_tie(levels):
    rng = np.random.default_rng(levels)
    for wanted in [1, 2, 3, 10, 64] * 20:
        stream = 0.1 * (rng.integers(levels, size=rng.integers(600)) - levels // 2)
        offer(best := Best.of(wanted, np.inf), stream)
        scores, codes = best.lowest(wanted)
        assert sorted(scores) == sorted(stream)[:wanted]
        assert (stream[codes] == scores).all() and len(set(codes)) == len(codes)
