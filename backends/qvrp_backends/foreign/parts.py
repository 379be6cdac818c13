"""What a sampler holds, however deep, and whether any of it is quantum hardware.

Stored attributes are read, but no properties beyond dimod's: others may call on the network.
"""

import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from types import FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any, get_args

from qvrp_backends.backend import Backend
from qvrp_backends.description import Kind
from qvrp_backends.errors import SpecError

_ITEMS = 1000  # of a container; a longer one holds data, not samplers
_OBJECTS = 100_000
_LIBRARIES = sys.stdlib_module_names | {"networkx", "numpy", "pandas", "qiskit", "scipy"}
_VENDORS = {
    ("dwave", "BaseSolver"),
    ("qiskit_ibm_runtime", "IBMBackend"),
    ("qiskit_ibm_runtime", "QiskitRuntimeService"),
}


def kind_of(sampler: Any) -> Kind:
    """Hardware anywhere inside makes the whole hardware, whatever the wrapper says of itself."""
    stated = declared(sampler, "kind", str)
    if stated not in (None, *get_args(Kind)):
        raise SpecError(f"a sampler's kind is one of {get_args(Kind)}, not {stated!r}")
    kinds = [kind for part in parts(sampler) if (kind := _own_kind(part))]
    return "hardware" if "hardware" in kinds else kinds[0] if kinds else "classical"


def opaque_devices(sampler: Any) -> list[Any]:
    """The innermost hardware samplers inside ``sampler`` that hold no client known to qvrp."""
    return [
        part
        for part in islice(parts(sampler), 1, None)
        if _samples(part)
        and not isinstance(part, Backend)
        and _own_kind(part) == "hardware"
        and "hardware" not in map(_own_kind, islice(parts(part, besides=sampler), 1, None))
    ]


def holds_known_client(sampler: Any) -> bool:
    return any(_is_vendors(part) or isinstance(part, Backend) for part in parts(sampler))


def children(sampler: Any) -> Iterator[Any]:
    """The sampler and, if it is a dimod composite, everything that it wraps."""
    yield sampler
    for child in declared(sampler, "children", list) or ():
        yield from children(child)


def parts(sampler: Any, besides: Any = None) -> Iterator[Any]:
    """The sampler and all that it holds, the nearest first."""
    seen, queue = {id(sampler): sampler, id(besides): besides}, deque([sampler])
    while queue and len(seen) < _OBJECTS:
        part = queue.popleft()
        yield part
        for held in _held(part):
            if id(held) not in seen and not isinstance(held, str | bytes | int | float):
                seen[id(held)] = held
                queue.append(held)


def declared(sampler: Any, name: str, expected: Any) -> Any:
    try:
        value = getattr(sampler, name, None)
    except Exception:  # such as a composite's child before it has one
        return None
    return value if isinstance(value, expected) else None


def _held(part: Any) -> list[Any]:
    if isinstance(part, MethodType):
        return [part.__self__]
    if isinstance(part, partial):
        return [part.func, part.args, part.keywords]
    if isinstance(part, FunctionType):
        cells = [declared(cell, "cell_contents", object) for cell in part.__closure__ or ()]
        return [*cells, part.__defaults__]
    if _is_vendors(part) or _is_mock(part) or isinstance(part, Backend | ModuleType | type):
        return []
    held = list(islice(part.values(), _ITEMS)) if isinstance(part, dict) else []
    if isinstance(part, list | tuple | set | frozenset | deque):
        held += islice(part, _ITEMS)
    classes = [base for base in type(part).__mro__ if _package(base) not in _LIBRARIES]
    if classes or isinstance(part, SimpleNamespace):
        with suppress(AttributeError):
            held += object.__getattribute__(part, "__dict__").values()
    for base in classes:
        for name, value in vars(base).items():
            is_slot = isinstance(value, MemberDescriptorType)
            held.append(declared(part, name, object) if is_slot else value)
    if _samples(part):
        held += [declared(part, name, object) for name in ("child", "children")]
    return held


def _own_kind(part: Any) -> Kind | None:
    if _is_vendors(part):
        return "hardware"
    if not _samples(part):
        return None
    stated: Kind | None = declared(part, "kind", str)
    if stated in get_args(Kind):
        return stated
    if _is_mock(part):
        return "simulated"
    # A wrapper often shows the properties of what it wraps, and the mock's are a QPU's.
    if _describes_hardware(declared(part, "properties", Mapping)):
        inner = {_own_kind(held) for held in parts(part) if held is not part and _stands_in(held)}
        return None if "simulated" in inner else "hardware"
    return None


def _describes_hardware(properties: Any) -> bool:
    return isinstance(properties, Mapping) and (
        properties.get("category") in ("qpu", "hybrid")
        or any(_describes_hardware(properties.get(f"{key}_properties")) for key in ("qpu", "child"))
    )


def _stands_in(part: Any) -> bool:
    return _is_mock(part) or (_samples(part) and declared(part, "kind", str) == "simulated")


def _samples(part: Any) -> bool:
    """Looked up without ``__getattr__``, which on IBM's devices downloads their calibration."""
    owners = part.__mro__ if isinstance(part, type) else type(part).__mro__
    spaces = [vars(owner) for owner in owners]
    with suppress(AttributeError):
        spaces.append(object.__getattribute__(part, "__dict__"))
    return any(name in space for space in spaces for name in ("sample", "sample_ising"))


def _is_vendors(part: Any) -> bool:
    return any((_package(base), base.__name__) in _VENDORS for base in type(part).__mro__)


def _is_mock(part: Any) -> bool:
    return any(base.__name__ == "MockDWaveSampler" for base in type(part).__mro__)


def _package(owner: type) -> str:
    return str(owner.__module__).partition(".")[0]
