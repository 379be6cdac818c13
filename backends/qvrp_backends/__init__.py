"""Samplers for binary quadratic models, each chosen by one config string.

This package knows nothing of vehicle routing. Importing it loads neither dimod nor a vendor's SDK.
"""

from typing import TYPE_CHECKING, Any

from qvrp_backends.errors import (
    CapReachedError,
    DeviceError,
    SpecError,
    TooLargeError,
    UnavailableError,
)
from qvrp_backends.hints import Hints
from qvrp_backends.registry import describe, get

if TYPE_CHECKING:
    from qvrp_backends.backend import Backend

__all__ = [
    "Backend",
    "CapReachedError",
    "DeviceError",
    "Hints",
    "SpecError",
    "TooLargeError",
    "UnavailableError",
    "describe",
    "get",
]


def __getattr__(name: str) -> Any:
    if name == "Backend":  # a dimod.Sampler, and dimod takes a quarter of a second to import
        from qvrp_backends.backend import Backend

        return Backend
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
