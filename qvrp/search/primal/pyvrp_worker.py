"""PyVRP's iterated local search, in a process of its own.

It reads one pickled job, and writes a line of JSON for each better solution and for every so many
iterations: the iteration, and the routes with their vehicle types or nulls. It imports nothing from
qvrp, to start quickly.
"""

import json
import pickle
import sys
import warnings
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams
from pyvrp.stop import MaxIterations

_HEARTBEAT = 50


class _Reporter(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, nodes: list[int], types: list[int]) -> None:
        self.iteration = 0
        self.cost = float("inf")
        self.best: pyvrp.Solution | None = None
        self._nodes, self._types = nodes, types

    def on_start(self, ils: Any) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        cost = best.distance_cost() + best.duration_cost() + best.fixed_vehicle_cost()
        cost += best.uncollected_prizes()
        if best.is_feasible() and cost < self.cost:
            self.cost, self.best = cost, best
            routes = [
                [self._nodes[s.idx] for s in route if s.is_client()] for route in best.routes()
            ]
            self._write([routes, [self._types[route.vehicle_type()] for route in best.routes()]])

    def on_iteration(self, *_: Any, **__: Any) -> None:
        self.iteration += 1
        if self.iteration % _HEARTBEAT == 0:
            self._write([None, None])

    def _write(self, solution: Any) -> None:
        sys.stdout.write(json.dumps([self.iteration, solution]) + "\n")
        sys.stdout.flush()


def _search(job: dict[str, Any], seed: int, runs: list[int]) -> None:
    """After the ``runs``, the last is repeated without end, every other time from the best."""
    if not job["vehicles"]:
        return
    distances, durations = job["distances"], job["durations"]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in distances],
        [pyvrp.Client(**client) for client in job["clients"]],
        [pyvrp.Depot(**depot) for depot in job["depots"]],
        [pyvrp.VehicleType(**vehicle) for vehicle in job["vehicles"].values()],
        [distances] * max(1, len(durations)),
        durations or [np.zeros_like(distances)],
        [pyvrp.ClientGroup(**group) for group in job["groups"]],
    )
    # The penalty for overload starts at half its maximum, and by default takes tens of thousands
    # of iterations to come down to where the search can cross infeasible solutions.
    trip = float(np.median(distances[0, 1:]))
    dearest = max(
        (v.unit_distance_cost + v.unit_duration_cost) * trip + v.fixed_cost
        for v in data.vehicle_types()
    )
    dearest = max(dearest, np.mean([client["prize"] for client in job["clients"]]))
    load = np.mean([max(client["delivery"] + client["pickup"]) for client in job["clients"]])
    natural = max(dearest, 1.0) / max(load, trip / 10, 1.0)
    reporter = _Reporter([client["location"] for client in job["clients"]], list(job["vehicles"]))
    highest = 4 * natural
    for run, iterations in enumerate(chain(runs, repeat(runs[-1]))):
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
        start = reporter.best if run >= len(runs) and run % 2 == 0 else None
        stop, own_seed = MaxIterations(iterations), (seed + run) % 2**31
        pyvrp.solve(data, stop, own_seed, False, params=params, initial_solution=start)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _search(*pickle.load(sys.stdin.buffer))
