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

import numpy as np

from qvrp.problem import Instance, Route
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.search.primal.pyvrp_job import pyvrp_job
from qvrp.search.state.incumbent import Incumbent

# PyVRP's pace: this many iterations for each customer come before the first LP, and then one for
# every so much work of the solver. It is a little slower than PyVRP is, so the solver seldom waits.
_HEAD_START = 10
_WORK_PER_ITERATION = 32_000


class WarmStart:
    def __init__(self, incumbent: Incumbent, seed: int, clock: Clock, stop: Stop) -> None:
        self._incumbent, self._instance, self._clock = incumbent, incumbent.instance, clock
        self._work = 0
        self._stop = stop
        self._found: deque[tuple[int, list[list[int]], list[int]]] = deque()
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
            self.deliver(due)

    def deliver(self, iteration: float, wait: bool = True) -> None:
        """Offer the best solution up to an iteration, unless it was offered before."""
        due = []
        with self._news:
            while wait and self._reached <= iteration and not self._stop():
                self._news.wait(0.05)
            while self._found and self._found[0][0] <= iteration:
                due.append(self._found.popleft())
        # PyVRP knows no limit on all types together, so its best may not be a solution.
        for _, routes, vehicles in reversed(due[-3:]):
            if self._incumbent.offer(*_split(self._instance, list(map(tuple, routes)), vehicles)):
                return

    def close(self) -> None:
        self._closed = True
        self._process.kill()
        self._process.wait()

    def _converse(self, seed: int) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with suppress(OSError, ValueError), replies:  # it may be killed in mid-sentence
            with requests:
                first = min(self._instance.customers**2 // 4 + 1, 20_000)
                runs = [first * length for length in (1, 1, 2, 2, 4, 4, 8, 16)]
                pickle.dump((pyvrp_job(self._instance), seed, runs), requests, protocol=5)
            for line in replies:
                iteration, solution = json.loads(line)
                with self._news:
                    self._reached = iteration
                    if solution:
                        self._found.append((iteration, *solution))
                    self._news.notify_all()
        if self._process.wait() and not self._closed:
            logging.getLogger("qvrp").warning("PyVRP failed; the search goes on without it.")
        with self._news:
            self._reached = np.inf
            self._news.notify_all()


def _split(
    instance: Instance, routes: list[Route], vehicles: list[int]
) -> tuple[list[Route], list[int]]:
    """PyVRP knows no least number of routes, so cut routes in two where that costs least."""
    distances, depots = instance.distances, [vehicle.depot for vehicle in instance.vehicle_types]
    while len(routes) < instance.min_vehicles:
        _, index, place = min(
            (
                distances[a, depots[k]] + distances[depots[k], b] - min(distances[a, b], 1e300),
                index,
                place,
            )
            for index, (route, k) in enumerate(zip(routes, vehicles, strict=True))
            for place, (a, b) in enumerate(pairwise(route), 1)
        )
        routes[index : index + 1] = [routes[index][:place], routes[index][place:]]
        vehicles.insert(index, vehicles[index])
    return routes, vehicles
