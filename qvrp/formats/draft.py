"""What a reader found in a file, before the user's overrides make it an instance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qvrp.problem import MAX_NODES, Instance, VehicleType
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.errors import InputError
from qvrp.runtime.tolerances import OVERLOAD


@dataclass
class Draft:
    """The fields of ``Instance``, depots first. ``places`` say where each node was written.

    ``every_vehicle`` holds fields of ``VehicleType`` that go with ``capacity``, such as
    ``max_duration``. A ``capacity`` beside a ``fleet`` overrides that of its types.
    """

    distances: Floats
    demands: Floats
    capacity: float | None = None
    vehicles: int | None = None
    min_vehicles: int = 0
    name: str = ""
    coordinates: Floats | None = None
    stop_names: tuple[str, ...] | None = None
    depots: int = 1
    time_windows: Floats | None = None
    service_times: Floats | None = None
    travel_times: Floats | None = None
    fleet: tuple[VehicleType, ...] | None = None
    vehicle_order: tuple[int, ...] | None = None
    geographic: bool = False
    clock_times: bool = False
    every_vehicle: dict[str, Any] = field(default_factory=dict)
    places: tuple[str, ...] = ()

    def to_instance(self) -> Instance:
        fields = {name: getattr(self, name) for name in Instance.model_fields}
        fleet = self._fleet()
        self._check_nodes(max(kind.capacity for kind in fleet) if fleet else self.capacity or 0.0)
        return Instance(**(fields | {"fleet": fleet, "capacity": None} if fleet else fields))

    def _fleet(self) -> tuple[VehicleType, ...] | None:
        if self.fleet:
            return self.fleet if self.capacity is None else with_capacity(self.fleet, self.capacity)
        if self.capacity is None:
            raise InputError("the file states no vehicle capacity; give one with --capacity")
        if not self.every_vehicle:
            return None
        kind = VehicleType(capacity=self.capacity, **self.every_vehicle)
        depots = [kind.depot] if "depot" in self.every_vehicle else range(self.depots)
        return tuple(kind.replace(depot=depot) for depot in depots)

    def _check_nodes(self, capacity: float) -> None:
        """``Instance`` checks the same, but cannot point into the file."""
        for node, (place, demand) in enumerate(zip(self.places, self.demands, strict=False)):
            depot = f"depot {node}" if self.depots > 1 else "the depot"
            who = f"customer {node}" if node >= self.depots else depot
            if node < self.depots and demand != 0:
                reason = "it must be 0"
            elif demand < 0:
                reason = "it must be 0 or more"
            elif demand > capacity * (1 + 2 * OVERLOAD) > 0:
                reason = f"that is above the capacity of {capacity:.15g}"
            else:
                continue
            raise InputError(f"{place}: {who} has demand {demand:.15g}; {reason}")


def with_capacity(fleet: Sequence[VehicleType], capacity: float) -> tuple[VehicleType, ...]:
    if len({kind.capacity for kind in fleet}) > 1:
        raise InputError(
            "--capacity is one capacity for all vehicles, but this fleet has several; "
            "change them in the file"
        )
    return tuple(kind.replace(capacity=capacity) for kind in fleet)


def grouped(vehicles: Sequence[VehicleType]) -> tuple[tuple[VehicleType, ...], tuple[int, ...]]:
    """Single vehicles as types with counts, and the type of each."""
    places: dict[VehicleType, int] = {}
    order = tuple(places.setdefault(vehicle, len(places)) for vehicle in vehicles)
    return tuple(kind.replace(count=order.count(place)) for kind, place in places.items()), order


def depot_first(nodes: int, *depots: int) -> Ints:
    """The file's nodes in the order of an instance."""
    return np.array([*depots, *(node for node in range(nodes) if node not in depots)], np.int64)


def check_size(nodes: int, what: str) -> None:
    """Call this before anything of that size is allocated."""
    if nodes > MAX_NODES:
        raise InputError(f"{what}, above the limit of {MAX_NODES} nodes")
