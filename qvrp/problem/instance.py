"""A vehicle routing instance."""

import math
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from qvrp.problem.arrays import Floats, Ints
from qvrp.problem.costs import cost_unit
from qvrp.problem.fleet import VehicleType, as_fleet, type_label
from qvrp.problem.frozen import CheckedModel, FloatField, OpenField
from qvrp.problem.labels import aligned
from qvrp.problem.loads import WholeLoads, whole_loads
from qvrp.problem.soundness import MAX_NODES as MAX_NODES
from qvrp.problem.soundness import check_instance
from qvrp.problem.wording import amount, clock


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
        fields = aligned(fields)
        if fields.get("fleet") is not None:
            fields["fleet"] = as_fleet(fields["fleet"])
        if isinstance(fields.get("time_windows"), list | tuple):
            fields["time_windows"] = list(map(_opened, fields["time_windows"]))
        return fields

    def replace(self, **changes: Any) -> Self:
        """A validated copy with other values for some fields."""
        return super().replace(**({"vehicle_order": None} if "fleet" in changes else {}) | changes)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_instance(self)
        return self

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
        none = np.zeros(len(self.demands))
        none.flags.writeable = False
        return none if self.service_times is None else self.service_times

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


def _opened(window: Any) -> Any:
    """None stands for no window, and in a pair for no bound on that side."""
    window = (None, None) if window is None else window
    unbounded = isinstance(window, list | tuple) and len(window) == 2 and window[0] is None
    return (0.0, window[1]) if unbounded else window
