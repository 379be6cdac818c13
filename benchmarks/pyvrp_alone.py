"""PyVRP with its defaults, as a user would run it: `pyvrp_alone.py FILE SECONDS [ROUNDING]`.

It knows of loads, windows and mixed fleets at one depot. The limit includes reading the file.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import qvrp

_FINEST = 100  # PyVRP's whole numbers to a cost of 1, where no coarser unit measures the costs


def problem_data(instance: qvrp.Instance) -> pyvrp.ProblemData:
    """In the instance's own unit, as PyVRP's reader gives them, since its penalties expect that."""
    scale, fleet = (
        min(round(1 / (instance.cost_unit or 1e-9)), _FINEST) or 1,
        instance.vehicle_types,
    )
    timed = instance.time_windows is not None

    def whole(amounts: Any) -> Any:
        return np.round(scale * np.minimum(amounts, 1e9)).astype(np.int64)

    def hours(node: int) -> dict[str, int]:
        early, late = whole(instance.windows[node]).tolist()
        return {"tw_early": early, "tw_late": late} if timed else {}

    loads, services = whole(instance.demands).tolist(), whole(instance.services * timed).tolist()
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in loads],
        [
            pyvrp.Client(node, [loads[node]], service_duration=services[node], **hours(node))
            for node in instance.customer_nodes
        ],
        [pyvrp.Depot(0, **hours(0))],
        [
            pyvrp.VehicleType(
                kind.count or instance.vehicles or instance.customers,
                [int(whole(kind.capacity))],
                fixed_cost=int(whole(kind.fixed_cost)),
                profile=index,
                **hours(0),
            )
            for index, kind in enumerate(fleet)
        ],
        [whole(kind.distance_cost * instance.distances) for kind in fleet],
        [whole(instance.times * timed)] * len(fleet),
    )


def solve(path: str, seconds: float, rounding: str | None = None) -> dict[str, Any]:
    started, instance = time.perf_counter(), qvrp.read(path, rounding=rounding)
    data = problem_data(instance)
    stop = MaxRuntime(max(0.0, seconds - (time.perf_counter() - started)))
    if not (best := pyvrp.solve(data, stop).best).is_feasible():
        return {"status": "unknown", "cost": None, "lower_bound": 0}
    answer = {
        "routes": [[s.idx + 1 for s in route if s.is_client()] for route in best.routes()],
        "route_vehicles": [route.vehicle_type() for route in best.routes()],
    }
    cost = qvrp.check(instance, qvrp.Solution(**answer, cost=0)).cost
    return answer | {"status": "feasible", "cost": cost, "lower_bound": 0}


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], float(sys.argv[2]), *sys.argv[3:])))
