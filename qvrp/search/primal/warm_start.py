"""Solutions from PyVRP, which runs on the second core while the solver loads and works.

The solver takes what PyVRP had found by a given iteration, and waits for it if need be. So the run
depends on the seed alone, however the two processes are scheduled.
"""

import json
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from qvrp.problem import Instance, Route
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.search.state.incumbent import Incumbent

_RESOLUTION = 10**5  # PyVRP takes whole numbers; this is what a trip from the depot becomes

# PyVRP's pace: this many iterations for each customer come before the first LP, and then one for
# every so much work of the solver. It is a little slower than PyVRP is, so the solver seldom waits.
_HEAD_START = 10
_WORK_PER_ITERATION = 32_000


class WarmStart:
    def __init__(self, incumbent: Incumbent, seed: int, clock: Clock, stop: Stop) -> None:
        self._incumbent, self._instance, self._clock = incumbent, incumbent.instance, clock
        self._work = 0
        self._stop = stop
        self._found: deque[tuple[int, list[Route]]] = deque()
        self._reached: float = -1
        self._news = threading.Condition()
        self._closed = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("pyvrp_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for the solver, which then closes this
        )
        threading.Thread(target=self._converse, args=(seed,), daemon=True).start()

    def advance(self, work: int) -> None:
        """Account for the solver's work, and hand the incumbent what is due by now."""
        self._work += work
        customers = self._instance.customers
        pace = _WORK_PER_ITERATION * (1 + customers / 200)
        due = min(_HEAD_START * customers, 1000) + self._work / pace
        with self._clock.timing("warm start"):
            self._incumbent.offer(self.found_by(due))

    def found_by(self, iteration: float, wait: bool = True) -> list[Route] | None:
        """The best solution up to an iteration, unless it was handed out before."""
        routes = None
        with self._news:
            while wait and self._reached <= iteration and not self._stop():
                self._news.wait(0.05)
            while self._found and self._found[0][0] <= iteration:
                routes = self._found.popleft()[1]
        return routes and _split(self._instance, routes)

    def close(self) -> None:
        self._closed = True
        self._process.kill()
        self._process.wait()

    def _converse(self, seed: int) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with suppress(OSError, ValueError), replies:  # it may be killed in mid-sentence
            with requests:
                pickle.dump(_job(self._instance, seed), requests, protocol=5)
            for line in replies:
                iteration, routes = json.loads(line)
                with self._news:
                    self._reached = iteration
                    if routes:
                        self._found.append((iteration, [tuple(route) for route in routes]))
                    self._news.notify_all()
        if self._process.wait() and not self._closed:
            logging.getLogger("qvrp").warning("PyVRP failed; the search goes on without it.")
        with self._news:
            self._reached = np.inf
            self._news.notify_all()


def _job(instance: Instance, seed: int) -> dict[str, Any]:
    customers = instance.customers
    typical = float(np.median(instance.distances[0, 1:])) or float(instance.distances.max()) or 1.0
    distances = np.minimum(instance.distances * (_RESOLUTION / typical), 1e4 * _RESOLUTION)
    shrink = -(-instance.load_limit // 10**9)  # loads round up, so that solutions stay feasible
    capacity = instance.load_limit // shrink
    enough = 2 * int(instance.loads.sum()) // instance.load_limit + 3
    first = min(customers**2 // 4 + 1, 20_000)
    return {
        "distances": np.rint(distances, out=distances).astype(np.int64),
        "loads": np.minimum(-(-instance.loads // shrink), capacity),
        "capacity": capacity,
        "vehicles": min(instance.vehicles or enough, customers),
        "seed": seed,
        "runs": [first * length for length in (1, 1, 2, 2, 4, 4, 8, 16)],
    }


def _split(instance: Instance, routes: list[Route]) -> list[Route]:
    """PyVRP knows no least number of routes, so cut routes in two where that costs least."""
    distances = instance.distances
    while len(routes) < instance.min_vehicles:
        _, index, place = min(
            (distances[tail, 0] + distances[0, head] - distances[tail, head], index, place)
            for index, route in enumerate(routes)
            for place, (tail, head) in enumerate(pairwise(route), 1)
        )
        routes[index : index + 1] = [routes[index][:place], routes[index][place:]]
    return routes
