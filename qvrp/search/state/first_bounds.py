"""What can be said before any LP is solved."""

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.arrays import Floats


def fewest_routes(instance: Instance) -> int:
    by_load = -(-int(instance.loads.sum()) // instance.load_limit)
    return max(1, by_load, _large_customers(instance), instance.min_vehicles)


def _large_customers(instance: Instance) -> int:
    return int((2 * instance.loads > instance.load_limit).sum())


def plain_infeasibility(instance: Instance) -> str | None:
    """Why there is no solution, if counting shows it."""
    if instance.min_vehicles > instance.customers:
        return (
            f"at least {instance.min_vehicles} routes are required, "
            f"but there are only {instance.customers} customers"
        )
    vehicles = instance.vehicles
    if vehicles is None:
        return None
    fleet = f"{vehicles} vehicle{'s' * (vehicles > 1)} of capacity {instance.capacity:.15g}"
    if int(instance.loads.sum()) > vehicles * instance.load_limit:
        return f"the total demand of {instance.demands.sum():.15g} is more than {fleet} can carry"
    if (large := _large_customers(instance)) > vehicles:
        return f"{large} customers each fill more than half a vehicle, too many for {fleet}"
    return None


def simple_bound(instance: Instance) -> float:
    """The better of two bounds that need no triangle inequality.

    Every customer and every route's end is entered by some arc; and the radial prices add up.
    """
    distances = instance.distances
    entering = sum(
        min(column[:node].min(), column[node + 1 :].min(initial=np.inf))
        for node, column in enumerate(distances.T[1:], 1)
    )
    homeward = np.sort(distances[1:, 0])[: fewest_routes(instance)].sum()
    return float(max(entering + homeward, radial_prices(instance).sum()))


def radial_prices(instance: Instance) -> Floats:
    """Prices of the customers that no route can undercut.

    A route is at least as long as the shortest round trip to any of its customers, so also as
    their mean weighted by demand.
    """
    outward = _shortest_paths(instance.distances)
    homeward = outward if instance.symmetric else _shortest_paths(instance.distances.T)
    prices: Floats = (outward + homeward) * instance.loads / instance.load_limit
    return prices[1:]


def _shortest_paths(distances: Floats) -> Floats:
    """From the depot, by Dijkstra's method on the dense matrix."""
    reached, waiting = distances[0].copy(), np.ones(len(distances), np.bool_)
    for _ in range(len(distances)):
        node = np.where(waiting, reached, np.inf).argmin()
        waiting[node] = False
        np.minimum(reached, reached[node] + distances[node], out=reached)
    return np.asarray(reached)
