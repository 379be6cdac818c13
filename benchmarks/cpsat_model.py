"""The peer: a direct CP-SAT model of the CVRP, with multiple circuits and load variables.

python benchmarks/cpsat_model.py FILE SECONDS prints the keys of `qvrp solve --json` that the
benchmark reads. It takes integer distances and a free fleet.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

import qvrp


def solve(instance: qvrp.Instance, seconds: float) -> dict[str, Any]:
    demands, capacity = instance.loads.tolist(), instance.load_limit
    model = cp_model.CpModel()
    loads = [model.new_int_var(demand, capacity, "") for demand in demands]
    arcs = {
        (tail, head): model.new_bool_var("")
        for tail, head in permutations(range(len(demands)), 2)
        if demands[tail] + demands[head] <= capacity
    }
    model.add_multiple_circuit([(*arc, used) for arc, used in arcs.items()])
    for (tail, head), used in arcs.items():
        if tail and head:
            model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(used)
    model.minimize(sum(int(instance.distances[arc]) * used for arc, used in arcs.items()))

    solver, status = race(model, seconds)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"status": "unknown", "cost": None, "lower_bound": 0, "routes": []}
    taken = [arc for arc, used in arcs.items() if solver.value(used)]
    following, routes = dict(taken), []
    for stop in (head for tail, head in taken if tail == 0):
        routes.append([stop])
        while stop := following[stop]:
            routes[-1].append(stop)
    return {
        "status": "optimal" if status == cp_model.OPTIMAL else "feasible",
        "cost": round(solver.objective_value),
        "lower_bound": solver.best_objective_bound,
        "routes": routes,
    }


def race(model: cp_model.CpModel, seconds: float) -> tuple[cp_model.CpSolver, Any]:
    """One single-worker search on each of two cores, as qvrp uses; the first to end counts.

    CP-SAT's own two-worker mode spends a core on local search, and proves less than one worker.
    """
    solvers = [cp_model.CpSolver(), cp_model.CpSolver()]
    for seed, solver in enumerate(solvers, 1):
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.linearization_level = 2
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = seed
        solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor() as pool:
        searches = {pool.submit(solver.solve, model): solver for solver in solvers}
        first = next(as_completed(searches))
        for solver in solvers:
            solver.stop_search()
    return searches[first], first.result()


if __name__ == "__main__":
    print(json.dumps(solve(qvrp.read(sys.argv[1]), float(sys.argv[2]))))
