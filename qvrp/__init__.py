"""Exact vehicle routing by branch-price-and-cut, with any sampler in the loop."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qvrp.errors import BackendError, InputError, Interrupted, QvrpError
    from qvrp.formats import read, read_result, read_solution, write
    from qvrp.problem import Instance, Solution
    from qvrp.qubo.model import PricingQubo, SeparationQubo
    from qvrp.qubo.stored import read_qubo
    from qvrp.search.api import bound, solve
    from qvrp.search.result import BoundResult, Progress, Result
    from qvrp.study.check import CheckResult, check
    from qvrp.study.compare import Comparison, compare
    from qvrp.study.validate import validate

__version__ = "0.1.0"

# Names load on first use, so that `qvrp --help` pays for no solver and no vendor SDK.
_HOMES = {
    "BackendError": "qvrp.errors",
    "BoundResult": "qvrp.search.result",
    "CheckResult": "qvrp.study.check",
    "Comparison": "qvrp.study.compare",
    "InputError": "qvrp.errors",
    "Instance": "qvrp.problem",
    "Interrupted": "qvrp.errors",
    "PricingQubo": "qvrp.qubo.model",
    "Progress": "qvrp.search.result",
    "QvrpError": "qvrp.errors",
    "Result": "qvrp.search.result",
    "SeparationQubo": "qvrp.qubo.model",
    "Solution": "qvrp.problem",
    "bound": "qvrp.search.api",
    "check": "qvrp.study.check",
    "compare": "qvrp.study.compare",
    "read": "qvrp.formats",
    "read_result": "qvrp.formats",
    "read_solution": "qvrp.formats",
    "read_qubo": "qvrp.qubo.stored",
    "solve": "qvrp.search.api",
    "validate": "qvrp.study.validate",
    "write": "qvrp.formats",
}

__all__ = [
    "BackendError",
    "BoundResult",
    "CheckResult",
    "Comparison",
    "InputError",
    "Instance",
    "Interrupted",
    "PricingQubo",
    "Progress",
    "QvrpError",
    "Result",
    "SeparationQubo",
    "Solution",
    "bound",
    "check",
    "compare",
    "read",
    "read_qubo",
    "read_result",
    "read_solution",
    "solve",
    "validate",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qvrp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
