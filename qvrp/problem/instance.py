"""A capacitated vehicle routing instance."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from qvrp.problem.arrays import ArrayModel, FloatField, Ints
from qvrp.runtime.errors import InputError
from qvrp.runtime.tolerances import LARGEST_EXACT_COST

MAX_NODES = 6000

# Loads are summed in 64-bit integers, over all nodes and after a further scaling in labeling.
_MAX_LOAD = 10**14
_MAX_DISTANCE = 1e15


class Instance(ArrayModel):
    """Distances, demands and a fleet. Index 0 is the depot.

    Distances may be asymmetric, decimal and far from metric; the diagonal is ignored. A solution
    has between ``min_vehicles`` and ``vehicles`` routes, none of them empty. ``coordinates`` and
    ``stop_names`` serve plots and printed routes only.
    """

    distances: FloatField
    demands: FloatField
    capacity: float = Field(gt=0, allow_inf_nan=False)
    vehicles: int | None = Field(default=None, ge=1)
    min_vehicles: int = Field(default=0, ge=0)
    name: str = ""
    coordinates: FloatField | None = None
    stop_names: tuple[str, ...] | None = None

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_shapes()
        self._check_distances()
        self._check_demands()
        if self.vehicles is not None and self.min_vehicles > self.vehicles:
            raise ValueError(
                f"at least {self.min_vehicles} vehicles contradicts at most {self.vehicles}"
            )
        return self

    def _check_shapes(self) -> None:
        if self.demands.ndim != 1 or not 2 <= len(self.demands) <= MAX_NODES:
            raise ValueError(f"demands must list the depot and then 1 to {MAX_NODES - 1} customers")
        nodes = len(self.demands)
        if self.distances.shape != (nodes, nodes):
            raise ValueError(
                f"distances must be {nodes} by {nodes} to match the demands, "
                f"not {self.distances.shape}"
            )
        if self.coordinates is not None and (
            self.coordinates.shape != (nodes, 2) or not np.isfinite(self.coordinates).all()
        ):
            raise ValueError(f"coordinates must be {nodes} pairs of finite numbers")
        if self.stop_names is not None and len(self.stop_names) != nodes:
            raise ValueError(f"stop_names must hold {nodes} names, the depot's first")

    def _check_distances(self) -> None:
        self.distances.flags.writeable = True  # the array is this object's own copy
        np.fill_diagonal(self.distances, 0.0)
        self.distances.flags.writeable = False
        sound = (self.distances >= 0) & (self.distances <= _MAX_DISTANCE)
        if not sound.all():
            tail, head = map(int, np.unravel_index(sound.argmin(), sound.shape))
            raise ValueError(
                f"the distance from {self.label(tail)} to {self.label(head)} is "
                f"{self.distances[tail, head]:g}; it must lie between 0 and {_MAX_DISTANCE:g}"
            )

    def _check_demands(self) -> None:
        if self.demands[0] != 0:
            raise ValueError(f"the depot's demand must be 0, not {self.demands[0]:.15g}")
        for node, demand in enumerate(self.demands.tolist()):
            if not demand >= 0:
                raise ValueError(
                    f"{self.label(node)} has demand {demand:.15g}; it must be 0 or more"
                )
            if _as_written(min(demand, 2 * self.capacity)) > _as_written(self.capacity):
                raise ValueError(
                    f"{self.label(node)} has demand {demand:.15g}, "
                    f"above the capacity of {self.capacity:.15g}"
                )
        if self.load_limit > _MAX_LOAD:
            raise ValueError(
                "demands and capacity span more than 14 digits; round the demands to fewer decimals"
            )

    def label(self, node: int) -> str:
        """How messages call a node."""
        text = f"customer {node}" if node else "the depot"
        return f"{text} ({self.stop_names[node]})" if self.stop_names else text

    @property
    def customers(self) -> int:
        return len(self.demands) - 1

    @cached_property
    def symmetric(self) -> bool:
        return bool(np.array_equal(self.distances, self.distances.T))

    @cached_property
    def cost_ceiling(self) -> float:
        """No solution costs more: each customer is left once, and entered from the depot or not."""
        return float(self.distances[1:].max(axis=1).sum() + self.distances[0].sum())

    @cached_property
    def integer_costs(self) -> bool:
        """Whether every solution's cost is an integer that floats hold with room to spare."""
        whole = all((row == np.floor(row)).all() for row in self.distances)
        return whole and self.cost_ceiling <= LARGEST_EXACT_COST

    @cached_property
    def _whole_loads(self) -> tuple[list[int], int]:
        amounts = [_as_written(amount) for amount in (self.capacity, *self.demands.tolist())]
        scale = math.lcm(*(amount.denominator for amount in amounts))
        limit, *loads = (int(amount * scale) for amount in amounts)
        divisor = math.gcd(limit, *loads)
        loads = [load // divisor for load in loads]
        limit //= divisor
        # A capacity that stands for "unlimited" says no more than the total demand does.
        return loads, limit if limit <= _MAX_LOAD else max(1, min(limit, sum(loads)))

    @cached_property
    def loads(self) -> Ints:
        """The demands as whole numbers, in the largest unit that also measures the capacity."""
        loads = np.array(self._whole_loads[0], np.int64)
        loads.flags.writeable = False
        return loads

    @property
    def load_limit(self) -> int:
        """The capacity in the unit of ``loads``."""
        return self._whole_loads[1]


def _as_written(amount: float) -> Fraction:
    """The decimal that the user meant: 0.1 + 0.2 is three tenths."""
    return Fraction(int(amount)) if amount.is_integer() else Fraction(f"{amount:.14g}")


def explain(error: ValidationError) -> str:
    """Pydantic's first complaint as one plain sentence."""
    first = error.errors()[0]
    message = first["msg"].removeprefix("Value error, ")
    place = ".".join(map(str, first["loc"]))
    return f"{place}: {message}" if place else message
