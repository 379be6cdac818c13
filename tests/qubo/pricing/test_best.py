import numpy as np
import pytest

from qvrp.qubo.pricing.kernels.best import BAR, COUNT, Best, keep, thin


@pytest.mark.parametrize("levels", [1, 2, 7, 10**6])
def test_the_lowest_scores_survive_however_many_tie(levels):
    rng = np.random.default_rng(levels)
    for wanted in [1, 2, 3, 10, 64] * 3:
        stream = 0.1 * (rng.integers(levels, size=rng.integers(400)) - levels // 2)
        room = 2 * wanted + 2
        best = Best(np.empty(room), np.empty(room, int), np.array([np.inf, 0]), wanted)
        for code, score in enumerate(stream):
            if score < best.state[BAR]:
                keep(best, score, code)
                thin(best, False)
        thin(best, True)
        scores, codes = (column[: int(best.state[COUNT])] for column in best[:2])
        assert sorted(scores) == sorted(stream)[:wanted]
        assert (stream[codes] == scores).all() and len(set(codes)) == len(codes)
