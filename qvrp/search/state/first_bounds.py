"""What can be said before any LP is solved."""

from collections.abc import Callable

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Floats
from qvrp.problem.network import Network
from qvrp.problem.tightening import shortest_paths
from qvrp.problem.vehicle import Vehicle
from qvrp.runtime.tolerances import FLOAT_ERROR


def fewest_routes(network: Network) -> int:
    everyone = np.arange(network.customers + 1)[None] > 0
    fewest = max(network.least_routes, int((network.prizes[1:] == np.inf).any()))
    for problem in map(network.required, network.measures):
        fewest = max(fewest, int(problem.vehicles_needed(everyone)[0]), large_customers(problem))
    return fewest


def large_customers(required: SeparationProblem) -> int:
    """No two of them share a vehicle."""
    return int((2 * required.demands > required.capacity).sum())


def simple_bound(network: Network, between_types: Callable[[], None] = lambda: None) -> float:
    """Infinite if it shows that there is no solution."""
    prices = plain_prices(network, between_types)
    return float(prices.sum() * (1 - 4 * FLOAT_ERROR * (len(prices) + 1)))


def plain_prices(network: Network, between_types: Callable[[], None] = lambda: None) -> Floats:
    """Prices that no walk undercuts, even one that a checker lets return to a customer.

    They are the better of two kinds that need no triangle inequality.
    """
    entering, radial = _entering(network.cheapest), radial_prices(network, between_types)
    if (radial == np.inf).any():
        return np.where(radial == np.inf, np.inf, 0.0)
    binds = all(network.loads.sum() > v.capacity for v in network.vehicles if v.drives)
    return radial if binds and radial.sum() > entering.sum() else entering


def _entering(costs: Floats) -> Floats:
    """The cheapest arc into each customer."""
    return np.asarray(
        costs.min(axis=0, where=~np.eye(len(costs), dtype=np.bool_), initial=np.inf)[1:]
    )


def radial_prices(network: Network, between_types: Callable[[], None] = lambda: None) -> Floats:
    """Prices of the customers that no route can undercut; infinite where none can go.

    A route costs at least as much as the cheapest round trip to any of its customers, so also as
    their mean weighted by demand.
    """
    prices = np.full(network.customers, np.inf)
    for vehicle in filter(lambda vehicle: vehicle.count, network.vehicles):
        between_types()
        trips = round_trips(vehicle)
        shares = network.loads[1:] / vehicle.capacity if vehicle.drives else np.ones(len(trips))
        served = trips < np.inf
        prices[served] = np.minimum(prices[served], trips[served] * shares[served])
    return prices


def round_trips(vehicle: Vehicle) -> Floats:
    outward = shortest_paths(vehicle.costs)
    homeward = outward if vehicle.symmetric else shortest_paths(vehicle.costs.T)
    return (outward + homeward)[1:]
