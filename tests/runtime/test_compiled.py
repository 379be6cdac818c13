"""Kernels are compiled once, and the user is told why the first run is slow."""

import os
import subprocess
import sys

COMMAND = """
import logging, qvrp
logging.basicConfig(level=logging.INFO)
triangle = qvrp.Instance(distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], demands=[0, 1, 1], capacity=2)
print(round(qvrp.bound(triangle, backend="none").lower_bound))
"""


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", COMMAND], env=environment, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "12\n"
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)
