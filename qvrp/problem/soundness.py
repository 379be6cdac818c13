"""What makes the fields of an instance unsound, in words."""

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from qvrp.problem.arrays import Floats
from qvrp.problem.fleet import LARGEST

if TYPE_CHECKING:
    from qvrp.problem.instance import Instance

MAX_NODES = 6000


def check_instance(instance: "Instance") -> None:
    """Raise a ValueError for the first fault. The diagonals are set to 0 on the way."""
    _check_shapes(instance)
    _check_globe(instance)
    _check_fleet(instance)
    _check_arcs(instance, instance.distances, "distance")
    _check_times(instance)
    _check_demands(instance)


def _check_globe(instance: "Instance") -> None:
    points = instance.coordinates
    if instance.geographic and (points is None or (np.abs(points) > (180, 90)).any()):
        raise ValueError(
            "geographic coordinates must be pairs of longitude (-180 to 180) and then "
            "latitude (-90 to 90)"
        )


def _check_shapes(instance: "Instance") -> None:
    if instance.demands.ndim != 1 or not 2 <= len(instance.demands) <= MAX_NODES:
        raise ValueError(f"demands must list the depot and then 1 to {MAX_NODES - 1} customers")
    nodes = len(instance.demands)
    if instance.depots >= nodes:
        raise ValueError(f"{instance.depots} depots among {nodes} nodes leave no customer")
    for name in ("distances", "travel_times"):
        if (table := getattr(instance, name)) is not None and table.shape != (nodes, nodes):
            raise ValueError(
                f"{name} must be {nodes} by {nodes} to match the demands, not {table.shape}"
            )
    if instance.coordinates is not None and (
        instance.coordinates.shape != (nodes, 2) or not np.isfinite(instance.coordinates).all()
    ):
        raise ValueError(f"coordinates must be {nodes} pairs of finite numbers")
    if instance.stop_names is not None and len(instance.stop_names) != nodes:
        raise ValueError(f"stop_names must hold {nodes} names, the depot's first")
    if instance.time_windows is not None and instance.time_windows.shape != (nodes, 2):
        raise ValueError(f"time_windows must be {nodes} pairs of earliest and latest start")
    if instance.service_times is not None and instance.service_times.shape != (nodes,):
        raise ValueError(f"service_times must be {nodes} numbers, the depot's first")


def _check_fleet(instance: "Instance") -> None:
    if instance.capacity is None and not instance.fleet:
        raise ValueError("capacity: state one for all vehicles, or a fleet of vehicle types")
    if instance.capacity is not None and instance.fleet is not None:
        raise ValueError("state a capacity or a fleet, not both: each type has its own capacity")
    for index, vehicle in enumerate(instance.vehicle_types):
        if vehicle.depot >= instance.depots:
            raise ValueError(
                f"{instance.vehicle_label(index)} starts at node {vehicle.depot}, which is no "
                f"depot: depots is {instance.depots}, and they are numbered from 0"
            )
    counts = {index: vehicle.count for index, vehicle in enumerate(instance.vehicle_types)}
    if instance.vehicle_order is not None and Counter(instance.vehicle_order) != counts:
        raise ValueError("vehicle_order must name each vehicle type as often as its count says")
    if instance.vehicles is not None and instance.min_vehicles > instance.vehicles:
        raise ValueError(
            f"at least {instance.min_vehicles} vehicles contradicts at most {instance.vehicles}"
        )


def _check_arcs(instance: "Instance", table: Floats, what: str) -> None:
    table.flags.writeable = True  # the array is this object's own copy
    np.fill_diagonal(table, 0.0)
    table.flags.writeable = False
    sound = ((table >= 0) & (table <= LARGEST)) | (table == np.inf)
    if not sound.all():
        tail, head = map(int, np.unravel_index(sound.argmin(), sound.shape))
        raise ValueError(
            f"the {what} from {instance.label(tail)} to {instance.label(head)} is "
            f"{table[tail, head]:g}; it must lie between 0 and {LARGEST:g}, "
            "or be inf (null in JSON) to forbid the arc"
        )


def _check_times(instance: "Instance") -> None:
    if instance.travel_times is not None:
        _check_arcs(instance, instance.travel_times, "travel time")
    for node, service in enumerate(instance.services.tolist()):
        if not 0 <= service <= LARGEST:
            raise ValueError(
                f"{instance.label(node)} has service time {service:g}; "
                f"it must lie between 0 and {LARGEST:g}"
            )
    for node, (earliest, latest) in enumerate(instance.windows.tolist()):
        if not 0 <= earliest <= min(latest, LARGEST) or math.isnan(latest):
            raise ValueError(
                f"the time window of {instance.label(node)} is {earliest:.15g} to {latest:.15g}; "
                "it must open at a time of 0 or more, and no later than it closes"
            )


def _check_demands(instance: "Instance") -> None:
    for node, demand in enumerate(instance.demands[: instance.depots].tolist()):
        if demand != 0:
            which = f"; the first rows or labels are depots, and this is {instance.label(node)}"
            raise ValueError(
                f"the depot's demand must be 0, not {demand:.15g}"
                + (which if instance.stop_names or instance.depots > 1 else "")
            )
    largest = max(vehicle.capacity for vehicle in instance.vehicle_types)
    for node, demand in enumerate(instance.demands.tolist()):
        if not demand >= 0:
            raise ValueError(
                f"{instance.label(node)} has demand {demand:.15g}; it must be 0 or more"
            )
    too_large = instance.demands / 2 > largest
    if too_large.any() or (too_large := instance.loads > instance.load_limit).any():
        node = int(too_large.argmax())
        raise ValueError(
            f"{instance.label(node)} has demand {instance.demands[node]:.15g}, above the "
            f"{'largest ' * (instance.capacity is None)}capacity of {largest:.15g}"
        )
