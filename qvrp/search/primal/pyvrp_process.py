"""Solutions from PyVRP, which handles every kind of fleet and the tightest packings."""

import json
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from qvrp.problem import Instance, Route
from qvrp.search.primal.pyvrp_job import pyvrp_job

_WORK_PER_ITERATION = 80_000  # and as much again for every hundred customers


class PyVrp:
    def __init__(self) -> None:
        self._closed = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("pyvrp_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for the solver, which then closes this
        )

    def search(
        self, instance: Instance, seed: int
    ) -> Iterator[tuple[int, list[Route] | None, list[int] | None]]:
        """The work so far, with the best routes and their vehicles if they are new."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        first = min(instance.customers**2 // 2 + 1, 20_000)
        runs = [first * length for length in (1, 2, 2, 4, 4, 8)]
        pace = _WORK_PER_ITERATION * (100 + min(instance.customers, 300)) // 100
        with suppress(OSError, ValueError), replies:  # it may be killed in mid-sentence
            with requests:
                pickle.dump((pyvrp_job(instance), seed, runs), requests, protocol=5)
            for line in replies:
                iteration, (routes, vehicles) = json.loads(line)
                yield iteration * pace, routes and list(map(tuple, routes)), vehicles
        if self._process.wait() and not self._closed:
            logging.getLogger("qvrp").warning("PyVRP failed; the search goes on without it.")

    def close(self) -> None:
        self._closed = True
        self._process.kill()
        self._process.wait()
