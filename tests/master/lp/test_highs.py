"""HiGHS gives way to the stop signal in the middle of a solve."""

import threading

import numpy as np
import pytest

from qvrp.master.lp.highs import Highs
from qvrp.runtime.stop import Stop, Stopped


def test_a_stop_ends_a_solve_before_its_optimum():
    """Left alone, this LP takes many seconds."""
    rng, stop, rows = np.random.default_rng(0), Stop(), 1500
    lp = Highs(stop)
    lp.add_rows(np.ones(rows), np.ones(rows), np.zeros((0, rows), np.int16))
    routes = (rng.random((8 * rows, rows)) < 0.02).astype(np.int16)
    lp.add_columns(np.full(rows, 50.0), np.eye(rows, dtype=np.int16))
    lp.add_columns(rng.uniform(1, 2, len(routes)), routes)
    threading.Timer(0.2, stop.set).start()
    with pytest.raises(Stopped):
        lp.solve(primal=True)
    assert lp._highs.getModelStatus().name == "kTimeLimit"
