"""A network as ruin and recreate sees it."""

import numpy as np

from qvrp.problem.arrays import Floats
from qvrp.problem.network import Network
from qvrp.problem.vehicle import Vehicle
from qvrp.search.primal.annealing.layout import Links, Terrain
from qvrp.search.state.first_bounds import fewest_routes

_MOST_ENTRIES = 10_000_000  # in the matrices of several types, which are copied
# Customers beside which a place is sought. With windows, many near ones are served at other times.
_LEAST_NEAR, _TIMED_NEAR, _MOST_NEAR = 10, 30, 100
_LEAST_PRICE = 0.02  # of overload, in steps for a mean load


def _kinds_of(network: Network) -> list[int]:
    return [index for index, vehicle in enumerate(network.vehicles) if vehicle.count]


def suits(network: Network) -> bool:
    kinds = _kinds_of(network)
    if len(kinds) > max(1, _MOST_ENTRIES // (network.customers + 1) ** 2):
        return False
    return bool(kinds) and all(_is_plain(network.vehicles[index]) for index in kinds)


def _is_plain(vehicle: Vehicle) -> bool:
    if (timing := vehicle.timing) is not None and timing.has_windows:
        waits = timing.max_duration is not None or timing.waiting_cost
        if waits or timing.windows is not None:
            return False
    return vehicle.drives and not vehicle.cargo


def terrain_of(network: Network, step: float) -> Terrain:
    kinds, nodes = _kinds_of(network), network.customers + 1
    fleet = [network.vehicles[index] for index in kinds]
    costs = _layers([vehicle.costs for vehicle in fleet])
    earliest, latest = np.zeros((len(fleet), nodes)), np.full((len(fleet), nodes), np.inf)
    for kind, timing in enumerate(vehicle.timing for vehicle in fleet):
        if timing is not None and timing.has_windows:
            earliest[kind], latest[kind] = timing.earliest, timing.latest
            latest[kind, 0] = np.inf if timing.closing is None else timing.closing
        elif timing is not None and timing.max_duration is not None:
            latest[kind] = timing.max_duration
    singles, alone = network.single_routes(), np.full((len(network.vehicles), nodes), np.inf)
    alone[singles.types, singles.table[:, 1]] = network.costs(singles)
    near, reach = _nearest(network.cheapest)
    has_windows = any(vehicle.timing and vehicle.timing.has_windows for vehicle in fleet)
    reach[:, : _TIMED_NEAR if has_windows else _LEAST_NEAR] = -np.inf
    routes = network.most_routes
    if len(fleet) == 1 and not fleet[0].limits:
        routes = min(routes, 2 * fewest_routes(network) + 3)
    return Terrain(
        types=np.array(kinds),
        costs=costs,
        alone=alone[kinds],
        capacity=np.array([vehicle.capacity for vehicle in fleet]),
        counts=np.array([vehicle.count for vehicle in fleet]),
        legs=_layers([v.timing.legs if v.timing else None for v in fleet]),
        earliest=earliest,
        latest=latest,
        lengths=_layers([v.mileage.legs if v.mileage else None for v in fleet]),
        longest=np.array([v.mileage.limit if v.mileage else np.inf for v in fleet]),
        loads=network.loads,
        near=near,
        reach=reach,
        routes=routes,
        absence=4 * float(costs.max(where=costs < np.inf, initial=0.0)) or 1.0,
        least_price=_LEAST_PRICE * step / max(float(network.loads.mean()), 1.0),
    )


def _layers(matrices: list[Floats | None]) -> Floats:
    """Zeros stand for a missing one. A single one is not copied."""
    given = [matrix for matrix in matrices if matrix is not None]
    if not given:
        return np.zeros((0, 0, 0))
    if len(matrices) == 1:
        return np.ascontiguousarray(given[0])[None]
    return np.array([np.zeros_like(given[0]) if x is None else x for x in matrices])


def _nearest(costs: Floats) -> tuple[Links, Floats]:
    nodes, most = len(costs), min(len(costs) - 1, _MOST_NEAR)
    near, reach = np.zeros((nodes, most), np.uint32), np.zeros((nodes, most))
    for node in range(1, nodes):
        apart = np.minimum(costs[node, 1:], costs[1:, node])
        apart[node - 1] = -1.0
        some = np.argpartition(apart, most - 1)[:most]
        some = some[np.argsort(apart[some], kind="stable")]
        near[node], reach[node] = 1 + some, apart[some]
    return near, reach
