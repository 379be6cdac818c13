"""The master's solution as a flow over edges."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.problem import Route
from qvrp.problem.arrays import Floats, arc_flows
from qvrp.runtime.tolerances import INTEGRALITY


def edge_flows(master: Master) -> Floats:
    flows = arc_flows(*master.support(), master.instance.customers + 1)
    return flows + flows.T


def whole_routes(master: Master) -> list[Route] | None:
    """The paths that the master's edges form, if all are whole. They may be overloaded."""
    flows = edge_flows(master)
    whole = np.rint(flows)
    if master.artificial or np.abs(flows - whole)[1:, 1:].max() > INTEGRALITY:
        return None
    routes, seen = [], {0}
    for stop in np.flatnonzero(whole[0]).tolist():
        route = []
        while stop not in seen:
            seen.add(stop)
            route.append(stop)
            stop = next((n for n in np.flatnonzero(whole[stop]).tolist() if n not in seen), 0)
        if route:
            routes.append(tuple(route))
    return routes
