"""A vehicle routing instance."""

import math
from collections import Counter
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from qvrp.problem.arrays import Floats, Ints
from qvrp.problem.costs import cost_unit
from qvrp.problem.fleet import LARGEST, VehicleType, as_fleet, type_label
from qvrp.problem.frozen import CheckedModel, FloatField, OpenField
from qvrp.problem.labels import aligned
from qvrp.problem.loads import WholeLoads, whole_loads
from qvrp.problem.wording import amount, clock

MAX_NODES = 6000


class Instance(CheckedModel):
    """Distances, demands and a fleet. The first ``depots`` nodes are depots.

    Distances may be asymmetric, decimal and far from metric. The diagonal is ignored, and infinity
    or None forbids an arc. A solution has between ``min_vehicles`` and ``vehicles`` routes, none of
    them empty. ``capacity`` is short for a ``fleet`` of one unlimited type at each depot.

    ``time_windows`` bound the start of each service, and at a depot leaving and returning. A
    vehicle may wait. ``travel_times`` are by default the distances. Time costs nothing.

    The rest changes no answer: ``coordinates`` are longitude and latitude if ``geographic``, and
    times are minutes after midnight if ``clock_times``. Where a file lists single vehicles,
    ``vehicle_order`` holds the type of each, since its solutions give route k to vehicle k.
    """

    distances: OpenField
    demands: FloatField
    capacity: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    vehicles: int | None = Field(default=None, ge=1)
    min_vehicles: int = Field(default=0, ge=0)
    name: str = ""
    coordinates: FloatField | None = None
    stop_names: tuple[str, ...] | None = None
    depots: int = Field(default=1, ge=1)
    time_windows: OpenField | None = None
    service_times: FloatField | None = None
    travel_times: OpenField | None = None
    fleet: tuple[VehicleType, ...] | None = None
    vehicle_order: tuple[int, ...] | None = None
    geographic: bool = False
    clock_times: bool = False

    @model_validator(mode="before")
    @classmethod
    def _align(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        fleet = fields.get("fleet")
        return aligned(fields) | {"fleet": None if fleet is None else as_fleet(fleet)}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with other values for some fields."""
        return super().replace(**({"vehicle_order": None} if "fleet" in changes else {}) | changes)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_shapes()
        self._check_fleet()
        self._check_arcs(self.distances, "distance")
        self._check_times()
        self._check_demands()
        return self

    def _check_shapes(self) -> None:
        if self.demands.ndim != 1 or not 2 <= len(self.demands) <= MAX_NODES:
            raise ValueError(f"demands must list the depot and then 1 to {MAX_NODES - 1} customers")
        nodes = len(self.demands)
        if self.depots >= nodes:
            raise ValueError(f"{self.depots} depots among {nodes} nodes leave no customer")
        for name in ("distances", "travel_times"):
            if (table := getattr(self, name)) is not None and table.shape != (nodes, nodes):
                raise ValueError(
                    f"{name} must be {nodes} by {nodes} to match the demands, not {table.shape}"
                )
        if self.coordinates is not None and (
            self.coordinates.shape != (nodes, 2) or not np.isfinite(self.coordinates).all()
        ):
            raise ValueError(f"coordinates must be {nodes} pairs of finite numbers")
        if self.stop_names is not None and len(self.stop_names) != nodes:
            raise ValueError(f"stop_names must hold {nodes} names, the depot's first")
        if self.time_windows is not None and self.time_windows.shape != (nodes, 2):
            raise ValueError(f"time_windows must be {nodes} pairs of earliest and latest start")
        if self.service_times is not None and self.service_times.shape != (nodes,):
            raise ValueError(f"service_times must be {nodes} numbers, the depot's first")

    def _check_fleet(self) -> None:
        if self.capacity is None and not self.fleet:
            raise ValueError("capacity: state one for all vehicles, or a fleet of vehicle types")
        if self.capacity is not None and self.fleet is not None:
            raise ValueError(
                "state a capacity or a fleet, not both: each type has its own capacity"
            )
        for index, vehicle in enumerate(self.vehicle_types):
            if vehicle.depot >= self.depots:
                raise ValueError(
                    f"{self.vehicle_label(index)} starts at node {vehicle.depot}, which is no "
                    f"depot: depots is {self.depots}, and they are numbered from 0"
                )
        counts = {index: vehicle.count for index, vehicle in enumerate(self.vehicle_types)}
        if self.vehicle_order is not None and Counter(self.vehicle_order) != counts:
            raise ValueError("vehicle_order must name each vehicle type as often as its count says")
        if self.vehicles is not None and self.min_vehicles > self.vehicles:
            raise ValueError(
                f"at least {self.min_vehicles} vehicles contradicts at most {self.vehicles}"
            )

    def _check_arcs(self, table: Floats, what: str) -> None:
        table.flags.writeable = True  # the array is this object's own copy
        np.fill_diagonal(table, 0.0)
        table.flags.writeable = False
        sound = ((table >= 0) & (table <= LARGEST)) | (table == np.inf)
        if not sound.all():
            tail, head = map(int, np.unravel_index(sound.argmin(), sound.shape))
            raise ValueError(
                f"the {what} from {self.label(tail)} to {self.label(head)} is "
                f"{table[tail, head]:g}; it must lie between 0 and {LARGEST:g}, "
                "or be inf (null in JSON) to forbid the arc"
            )

    def _check_times(self) -> None:
        if self.travel_times is not None:
            self._check_arcs(self.travel_times, "travel time")
        for node, service in enumerate(self.services.tolist()):
            if not 0 <= service <= LARGEST:
                raise ValueError(
                    f"{self.label(node)} has service time {service:g}; "
                    f"it must lie between 0 and {LARGEST:g}"
                )
        for node, (earliest, latest) in enumerate(self.windows.tolist()):
            if not 0 <= earliest <= min(latest, LARGEST) or math.isnan(latest):
                raise ValueError(
                    f"the time window of {self.label(node)} is {earliest:.15g} to {latest:.15g}; "
                    "it must open at a time of 0 or more, and no later than it closes"
                )

    def _check_demands(self) -> None:
        for demand in self.demands[: self.depots].tolist():
            if demand != 0:
                raise ValueError(f"the depot's demand must be 0, not {demand:.15g}")
        largest = max(vehicle.capacity for vehicle in self.vehicle_types)
        for node, demand in enumerate(self.demands.tolist()):
            if not demand >= 0:
                raise ValueError(
                    f"{self.label(node)} has demand {demand:.15g}; it must be 0 or more"
                )
        too_large = self.demands / 2 > largest
        if too_large.any() or (too_large := self.loads > self.load_limit).any():
            node = int(too_large.argmax())
            raise ValueError(
                f"{self.label(node)} has demand {self.demands[node]:.15g}, above the "
                f"{'largest ' * (self.capacity is None)}capacity of {largest:.15g}"
            )

    def label(self, node: int) -> str:
        """How messages call a node."""
        depot = f"depot {node}" if self.depots > 1 else "the depot"
        text = f"customer {node}" if node >= self.depots else depot
        return f"{text} ({self.stop_names[node]})" if self.stop_names else text

    def vehicle_label(self, index: int) -> str:
        """How messages call a vehicle type."""
        return type_label(index, self.vehicle_types[index].name)

    @cached_property
    def vehicle_names(self) -> tuple[str, ...]:
        """How routes call each vehicle type."""
        return tuple(kind.name or f"type {index}" for index, kind in enumerate(self.vehicle_types))

    def clock(self, time: float) -> str:
        """How messages write a time of day."""
        return clock(time) if self.clock_times and math.isfinite(time) else amount(time)

    @property
    def timed(self) -> bool:
        """Whether anything is said of time."""
        stated = (self.time_windows, self.service_times, self.travel_times)
        limits = (vehicle.max_duration for vehicle in self.vehicle_types)
        return any(part is not None for part in chain(stated, limits))

    @property
    def customers(self) -> int:
        return len(self.demands) - self.depots

    @property
    def customer_nodes(self) -> range:
        return range(self.depots, len(self.demands))

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """The fleet, however it was stated. A result's ``route_vehicles`` are places in it."""
        if self.capacity is None:
            return self.fleet or ()
        return tuple(VehicleType(capacity=self.capacity, depot=d) for d in range(self.depots))

    @property
    def times(self) -> Floats:
        """The travel times, stated or not."""
        return self.distances if self.travel_times is None else self.travel_times

    @cached_property
    def services(self) -> Floats:
        """The service times, stated or not. That of a depot is spent before leaving it."""
        return np.zeros(len(self.demands)) if self.service_times is None else self.service_times

    @cached_property
    def windows(self) -> Floats:
        """The time windows, stated or not."""
        always = np.broadcast_to([0.0, np.inf], (len(self.demands), 2))
        return always if self.time_windows is None else self.time_windows

    @cached_property
    def symmetric(self) -> bool:
        return bool(np.array_equal(self.distances, self.distances.T))

    @cached_property
    def cost_unit(self) -> float | None:
        """Every solution costs a whole number of these."""
        fixed = np.array([vehicle.fixed_cost for vehicle in self.vehicle_types])
        rates = {vehicle.distance_cost for vehicle in self.vehicle_types}
        rows = (row[row < np.inf] * rate for rate in sorted(rates) for row in self.distances)
        return cost_unit(chain([fixed], rows))

    @property
    def integer_costs(self) -> bool:
        return self.cost_unit == 1

    @cached_property
    def cost_ceiling(self) -> float:
        """No solution costs more: each customer is left once, and entered from a depot or not."""
        longest = self.distances.max(axis=1, where=self.distances < np.inf, initial=0.0)
        fleet, first = self.vehicle_types, self.depots
        length = longest[first:].sum() + self.customers * longest[:first].max()
        fixed = self.customers * max(vehicle.fixed_cost for vehicle in fleet)
        return float(fixed + length * max(vehicle.distance_cost for vehicle in fleet))

    @cached_property
    def _whole_loads(self) -> WholeLoads:
        capacities = [vehicle.capacity for vehicle in self.vehicle_types]
        return whole_loads(self.demands.tolist(), capacities)

    @cached_property
    def loads(self) -> Ints:
        """The demands as whole numbers."""
        loads = np.array(self._whole_loads.loads, np.int64)
        loads.flags.writeable = False
        return loads

    @property
    def load_limits(self) -> list[int]:
        """The capacity of each vehicle type in the unit of ``loads``."""
        return self._whole_loads.limits.copy()

    @property
    def load_limit(self) -> int:
        """The largest of them."""
        return max(self._whole_loads.limits)
