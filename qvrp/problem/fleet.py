"""Vehicle types."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from qvrp.problem.frozen import CheckedModel
from qvrp.runtime.errors import InputError

#: No distance, time or cost may be larger.
LARGEST = 1e15

_Limit = Annotated[
    Annotated[float, Field(ge=0, allow_inf_nan=False)] | None,
    BeforeValidator(lambda limit: None if limit == float("inf") else limit),
]


def _no_flag(number: Any) -> Any:
    if isinstance(number, bool):
        raise ValueError("must be a number, not true or false")
    return number


_Number = BeforeValidator(_no_flag)


class VehicleType(CheckedModel):
    """``count`` equal vehicles, or as many as needed. Each drives at most one route.

    A route costs ``fixed_cost`` plus ``distance_cost`` for each unit of distance. It starts at the
    node ``depot`` and ends there if it ``returns``, or else after its last service. Its duration is
    travel, service and waiting, with the best start.
    """

    capacity: Annotated[float, _Number] = Field(gt=0, allow_inf_nan=False)
    name: str = ""
    count: Annotated[int | None, _Number] = Field(default=None, ge=0)
    fixed_cost: Annotated[float, _Number] = Field(default=0.0, ge=0, le=LARGEST)
    distance_cost: Annotated[float, _Number] = Field(default=1.0, ge=0, le=LARGEST)
    depot: Annotated[int, _Number] = Field(default=0, ge=0)
    returns: bool = True
    max_distance: Annotated[_Limit, _Number] = None
    max_duration: Annotated[_Limit, _Number] = None


def as_fleet(kinds: Any) -> tuple[VehicleType, ...]:
    """From types, from their fields, or from a pandas table with a row for each."""
    if hasattr(kinds, "iterrows"):
        kinds = [
            ({"name": label} if isinstance(label, str) else {}) | row.dropna().to_dict()
            for label, row in kinds.astype(object).iterrows()
        ]
    if isinstance(kinds, str | Mapping | VehicleType) or not isinstance(kinds, Iterable):
        raise InputError("fleet must be a list of vehicle types")
    return tuple(_as_type(index, kind) for index, kind in enumerate(kinds))


def _as_type(index: int, kind: Any) -> VehicleType:
    if isinstance(kind, VehicleType):
        return kind
    if not isinstance(kind, Mapping):
        raise InputError(f'vehicle type {index} must be like {{"capacity": 12, "count": 3}}')
    try:
        return VehicleType(**{str(key): value for key, value in kind.items()})
    except InputError as error:
        raise InputError(f"{type_label(index, kind.get('name'))}: {error}") from None


def type_label(index: int, name: str | None) -> str:
    return f"vehicle type {index} ({name})" if name else f"vehicle type {index}"
