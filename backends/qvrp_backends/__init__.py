"""Samplers for binary quadratic models, each chosen by one config string.

This package knows nothing of vehicle routing. Importing it loads neither dimod nor a vendor's SDK.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qvrp_backends.errors import (
    CapReachedError,
    DeviceError,
    SpecError,
    TooLargeError,
    UnavailableError,
)
from qvrp_backends.hints import Hints

if TYPE_CHECKING:
    from qvrp_backends.backend import Backend
    from qvrp_backends.registry import describe, get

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

# A Backend is a dimod.Sampler, and dimod takes a quarter of a second to import.
_LAZY = {"Backend": "backend", "describe": "registry", "get": "registry"}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
