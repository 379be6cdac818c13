"""A node as named arrays, which is how a checkpoint holds it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qvrp.master.lp.interface import Basis
from qvrp.master.restricted import Contents
from qvrp.master.rows import Rows
from qvrp.problem.columns import Columns
from qvrp.search.node.data import Node

_PARTS: dict[str, Any] = {"rows": Rows, "columns": Columns, "basis": Basis, "pool": Columns}


def to_arrays(node: Node) -> dict[str, Any]:
    """What is None is left out, and so are the steps, which the dossier keeps.

    So is what arc fixing knows of levels, which depend on how a release lays out its labels.
    """
    named = vars(node) | node.contents._asdict() | {"lowest": None, "fixing_gap": np.inf}
    for name in _PARTS:
        if (part := named.pop(name)) is not None:
            named |= {f"{name}.{field}": getattr(part, field) for field in _fields(type(part))}
    del named["contents"], named["steps"]
    named["path"] = np.frombuffer(node.path.encode(), np.int8)
    return {name: np.asarray(value) for name, value in named.items() if value is not None}


def from_arrays(arrays: Mapping[str, Any]) -> Node:
    named = {name: x if x.ndim else x.item() for name, x in arrays.items() if "." not in name}
    named["path"] = arrays["path"].tobytes().decode() if "path" in arrays else ""
    for name, kind in _PARTS.items():
        keys = [f"{name}.{field}" for field in _fields(kind)]
        named[name] = kind(*(arrays[key] for key in keys)) if keys[0] in arrays else None
    return Node(Contents._make(map(named.pop, Contents._fields)), **named)


def _fields(kind: Any) -> list[str]:
    return list(kind.__annotations__)
