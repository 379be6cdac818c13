"""A node as named arrays, and as a file that runs no code when it is read."""

from collections.abc import Mapping
from dataclasses import fields
from typing import IO, Any

import numpy as np

from qvrp.master.lp.interface import Basis
from qvrp.master.restricted import Contents
from qvrp.master.rows import Rows
from qvrp.search.node.data import Node


def to_arrays(node: Node) -> dict[str, Any]:
    """What is None is left out."""
    rows, table, basis, duals = node.contents
    named = vars(node) | {"contents": None, "table": table, "duals": duals}
    named |= {f"rows.{name}": column for name, column in vars(rows).items()}
    if basis is not None:
        named |= {f"basis.{name}": flags for name, flags in basis._asdict().items()}
    return {name: np.asarray(value) for name, value in named.items() if value is not None}


def from_arrays(arrays: Mapping[str, Any]) -> Node:
    rows = Rows(*(arrays[f"rows.{field.name}"] for field in fields(Rows)))
    basis = None
    if "basis.rows" in arrays:
        basis = Basis._make(arrays[f"basis.{name}"] for name in Basis._fields)
    own = {field.name: arrays[field.name] for field in fields(Node) if field.name in arrays}
    plain = {name: array if array.ndim else array.item() for name, array in own.items()}
    return Node(Contents(rows, arrays["table"], basis, arrays["duals"]), **plain)


def write_node(node: Node, file: IO[bytes]) -> None:
    np.savez(file, **to_arrays(node))


def read_node(file: IO[bytes]) -> Node:
    with np.load(file, allow_pickle=False) as arrays:
        return from_arrays(arrays)
