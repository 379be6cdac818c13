"""PyVRP's iterated local search, in a process of its own.

It reads one pickled job, and writes a line of JSON for each better solution and for every so many
iterations: the iteration, and the routes or null. It imports nothing from qvrp, to start quickly.
"""

import json
import pickle
import sys
import warnings
from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams
from pyvrp.stop import MaxIterations

_HEARTBEAT = 100


class _Reporter(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self) -> None:
        self.iteration = 0
        self.cost = float("inf")

    def on_start(self, ils: Any) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible() and best.distance() < self.cost:
            self.cost = best.distance()
            self._write([[s.idx + 1 for s in route if s.is_client()] for route in best.routes()])

    def on_iteration(self, *_: Any, **__: Any) -> None:
        self.iteration += 1
        if self.iteration % _HEARTBEAT == 0:
            self._write(None)

    def _write(self, routes: list[list[int]] | None) -> None:
        sys.stdout.write(json.dumps([self.iteration, routes]) + "\n")
        sys.stdout.flush()


def _search(
    distances: Any,
    loads: np.ndarray,
    capacity: int,
    vehicles: int,
    seed: int,
    runs: list[int],
) -> None:
    nodes = range(len(loads))
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [pyvrp.Client(node, [int(loads[node])]) for node in nodes[1:]],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicles, [capacity])],
        [distances],
        [np.zeros_like(distances)],
    )
    # The penalty for overload starts at half its maximum, and by default takes tens of thousands
    # of iterations to come down to where the search can cross infeasible solutions.
    natural = max(distances[0].mean(), 1.0) / max(loads.mean(), 1.0)
    reporter, highest = _Reporter(), 4 * natural
    for run, iterations in enumerate(runs):
        if run and reporter.cost == float("inf"):  # a tight fleet needs a sterner penalty
            highest *= 20
        params = pyvrp.SolveParams(
            ils=pyvrp.IteratedLocalSearchParams(
                history_length=min(300, max(20, iterations // 40)), callbacks=reporter
            ),
            penalty=pyvrp.PenaltyParams(
                solutions_between_updates=25,
                target_feasible=0.25,
                min_penalty=natural / 1000,
                max_penalty=highest,
            ),
            neighbourhood=NeighbourhoodParams(num_neighbours=20),
        )
        pyvrp.solve(data, MaxIterations(iterations), (seed + run) % 2**31, False, params=params)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _search(**pickle.load(sys.stdin.buffer))
