"""Why an instance has no solution, where one stop or one count explains it."""

import math
from collections.abc import Iterator

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.arrays import Bools
from qvrp.problem.network import Network
from qvrp.search.state.first_bounds import fewest_routes, large_customers, round_trips


def by_counting(instance: Instance, network: Network) -> str | None:
    if instance.min_vehicles > instance.customers:
        return (
            f"at least {instance.min_vehicles} routes are required, "
            f"but there are only {instance.customers} customers"
        )
    if not network.most_routes:
        return "the fleet has no vehicle"
    if fewest_routes(network) <= network.most_routes:
        return None
    fleet = _fleet(instance, network)
    if instance.min_vehicles > network.most_routes:
        return f"at least {instance.min_vehicles} routes are required, but there are only {fleet}"
    if int(network.loads.sum()) > sum(network.capacities):
        return f"the total demand of {instance.demands.sum():.15g} is more than {fleet} can carry"
    large = large_customers(network)
    return f"{large} customers each fill more than half a vehicle, too many for {fleet}"


def cause(instance: Instance, network: Network) -> str:
    """For an instance that is known to have no solution."""
    if network.most_routes and (lost := np.flatnonzero(_unreachable(network))).size:
        for relaxed, reason in _relaxations(instance):
            if _unreachable(Network.of(relaxed))[lost[0]]:
                node = int(lost[0]) + instance.depots
                opening, closing = map(instance.clock, instance.windows[node].tolist())
                return reason.format(instance.label(node), f"{opening} to {closing}")
    if counted := by_counting(instance, network):
        return counted
    limited = any(v.timing or v.mileage or not np.isfinite(v.costs).all() for v in network.vehicles)
    fleet = _fleet(instance, network)
    if not limited:
        return f"the demands cannot be packed into {fleet}"
    within = f" with {fleet}" if network.most_routes < instance.customers else ""
    return f"no set of routes keeps to all the limits{within}"


def _fleet(instance: Instance, network: Network) -> str:
    vehicles = f"{network.most_routes} vehicle{'s' * (network.most_routes > 1)}"
    capacities = {vehicle.capacity for vehicle in instance.vehicle_types}
    return f"{vehicles} of capacity {min(capacities):.15g}" if len(capacities) == 1 else vehicles


def _unreachable(network: Network) -> Bools:
    return np.asarray(np.min(list(map(round_trips, network.vehicles)), axis=0) == math.inf)


def _relaxations(instance: Instance) -> Iterator[tuple[Instance, str]]:
    """The instance with ever more of its limits, and what it means if they cut a stop off."""

    def without(*limits: str, **changes: object) -> Instance:
        fleet = [vehicle.replace(**dict.fromkeys(limits)) for vehicle in instance.vehicle_types]
        return instance.replace(capacity=None, fleet=fleet, **changes)

    free, weightless = ("max_distance", "max_duration"), np.zeros_like(instance.demands)
    yield (
        without(*free, time_windows=None, demands=weightless),
        "the forbidden arcs leave no way to {} and back",
    )
    yield without(*free, time_windows=None), "no vehicle that can carry its demand can go to {}"
    yield (
        without(*free),
        "no vehicle can serve {} in its time window of {} and end its route in time",
    )
    yield without("max_duration"), "no vehicle can serve {} within its limit on distance"
    yield instance, "no vehicle can serve {} within its limit on duration"
