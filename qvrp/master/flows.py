"""The master's solution as a flow over edges."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.problem.arrays import Floats, arc_flows
from qvrp.problem.columns import Columns
from qvrp.runtime.tolerances import INTEGRALITY


def edge_flows(master: Master) -> Floats:
    columns, values = master.support()
    flows = arc_flows(columns.table, values, master.network.customers + 1)
    return flows + flows.T


def type_shares(master: Master) -> Floats:
    """How much of each node (column) each vehicle type (row) serves."""
    network, (columns, values) = master.network, master.support()
    shares = np.zeros((len(network.vehicles), network.customers + 1))
    np.add.at(shares, (columns.types[:, None], columns.table), values[:, None])
    shares[:, 0] = 0.0
    return shares


def whole_routes(master: Master) -> Columns | None:
    """The paths that the master's edges form, if all are whole and each has one vehicle type.

    They may be infeasible.
    """
    flows = edge_flows(master)
    whole = np.rint(flows)
    if master.artificial or master.lacking or np.abs(flows - whole)[1:, 1:].max() > INTEGRALITY:
        return None
    shares = type_shares(master)
    if np.abs(shares - np.rint(shares)).max() > INTEGRALITY:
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
    return Columns.of(routes, shares.argmax(axis=0)[[route[0] for route in routes]])
