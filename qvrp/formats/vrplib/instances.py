"""VRPLIB and TSPLIB instance files, in and out."""

import logging
from typing import NamedTuple

import numpy as np

from qvrp.formats import distances
from qvrp.formats.distances import EDGE_WEIGHT_TYPES, Rounding
from qvrp.formats.draft import Draft, depot_first
from qvrp.formats.numbers import format_number, parse_plain
from qvrp.formats.text import quote
from qvrp.formats.vrplib.matrix import read_matrix
from qvrp.formats.vrplib.scan import Scan, Section, scan
from qvrp.problem import Instance
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.errors import InputError


class _Row(NamedTuple):
    line: int
    values: list[float]


def parse_vrplib(text: str, rounding: Rounding | None) -> Draft:
    found = scan(text)
    headers = found.headers
    if "DIMENSION" not in headers:
        raise InputError("DIMENSION is missing")
    if "DEMAND_SECTION" not in found.sections:
        raise InputError("DEMAND_SECTION is missing")
    first = _first_id(found)
    ids = range(first, first + headers["DIMENSION"].count(2))

    depot = _depot(found.sections.get("DEPOT_SECTION"), ids)
    order = depot_first(len(ids), ids.index(depot))
    rows = _node_rows(found.sections["DEMAND_SECTION"], ids, ("the demand",), optional=depot)
    matrix, coordinates = _geometry(found, ids, order, rounding)
    return Draft(
        distances=matrix,
        demands=np.array([rows[node].values[0] for node in order]),
        capacity=headers["CAPACITY"].number() if "CAPACITY" in headers else None,
        vehicles=headers["VEHICLES"].count(1) if "VEHICLES" in headers else None,
        name=headers["NAME"].value if "NAME" in headers else "",
        coordinates=coordinates,
        places=tuple(f"line {rows[node].line} (node {ids[node]})" for node in order),
    )


def _first_id(found: Scan) -> int:
    """Nodes count from 1, but files written by programs often count from 0."""
    listing = (found.sections.get(key) for key in ("DEMAND_SECTION", "NODE_COORD_SECTION"))
    from_zero = any(words[0] == "0" for part in listing if part for _, words in part.rows())
    return 0 if from_zero else 1


def _node_id(word: str, line: int, ids: range) -> int:
    node = parse_plain(word, f"line {line}: the node number")
    if not node.is_integer() or int(node) not in ids:
        raise InputError(
            f"line {line}: there is no node {word[:40]}; with DIMENSION {len(ids)} "
            f"the nodes are {ids[0]} to {ids[-1]}"
        )
    return int(node)


def _depot(section: Section | None, ids: range) -> int:
    rows = section.rows() if section else ()
    depots = {_node_id(word, line, ids) for line, words in rows for word in words if word != "-1"}
    if section and len(depots) > 1:
        raise InputError(
            f"line {section.line}: DEPOT_SECTION lists {len(depots)} depots; "
            "qvrp does not model several depots"
        )
    if not depots:
        logging.getLogger("qvrp").warning("the file names no depot; taking node %d", ids[0])
    return min(depots, default=ids[0])


def _node_rows(
    section: Section, ids: range, columns: tuple[str, ...], optional: int | None = None
) -> list[_Row]:
    """One row for each node, in the order of their numbers. That of ``optional`` defaults to 0."""
    rows: dict[int, _Row] = {}
    for line, words in section.rows():
        if words == ["-1"]:
            continue
        if len(words) != 1 + len(columns):
            raise InputError(
                f"line {line}: a row of {section.key} holds the node number and "
                f"{' and '.join(columns)}, not {quote(' '.join(words))}"
            )
        node = _node_id(words[0], line, ids)
        if node in rows:
            raise InputError(f"line {line}: node {node} is already on line {rows[node].line}")
        values = [
            parse_plain(word, f"line {line}: {column}")
            for column, word in zip(columns, words[1:], strict=True)
        ]
        rows[node] = _Row(line, values)
    if optional is not None:
        rows.setdefault(optional, _Row(section.line, [0.0]))
    if missing := [node for node in ids if node not in rows]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(
            f"line {section.line}: {section.key} lacks node {missing[0]}{more} "
            f"(DIMENSION is {len(ids)})"
        )
    return [rows[node] for node in ids]


def _points(section: Section, ids: range, order: Ints, dimensions: int = 2) -> Floats:
    rows = _node_rows(section, ids, ("x", "y", "z")[:dimensions])
    return np.array([rows[node].values for node in order])


def _geometry(
    found: Scan, ids: range, order: Ints, rounding: Rounding | None
) -> tuple[Floats, Floats | None]:
    """The distances and, where there are any, coordinates to draw with."""
    kind = found.headers.get("EDGE_WEIGHT_TYPE")
    weights = found.sections.get("EDGE_WEIGHT_SECTION")
    located = found.sections.get("NODE_COORD_SECTION")
    if kind is None and weights is None:
        raise InputError("EDGE_WEIGHT_TYPE is missing; EUC_2D is the usual one for coordinates")

    if kind is None or kind.value == "EXPLICIT":
        if weights is None:
            raise InputError("EDGE_WEIGHT_SECTION is missing")
        matrix = read_matrix(weights, found.headers.get("EDGE_WEIGHT_FORMAT"), len(ids))
        if order[0] != 0:
            matrix = matrix[np.ix_(order, order)]
        drawn = found.sections.get("DISPLAY_DATA_SECTION", located)
        return distances.rounded(matrix, rounding), _points(drawn, ids, order) if drawn else None

    if kind.value not in EDGE_WEIGHT_TYPES:
        raise InputError(
            f"line {kind.line}: EDGE_WEIGHT_TYPE {quote(kind.value)} is none of "
            f"EXPLICIT, {', '.join(EDGE_WEIGHT_TYPES)}"
        )
    if weights is not None:
        raise InputError(
            f"line {weights.line}: EDGE_WEIGHT_SECTION contradicts EDGE_WEIGHT_TYPE {kind.value}; "
            "make the type EXPLICIT or remove the section"
        )
    if located is None:
        raise InputError("NODE_COORD_SECTION is missing")
    metric = EDGE_WEIGHT_TYPES[kind.value]
    points = _points(located, ids, order, metric.dimensions)
    matrix = distances.distance_matrix(points, metric, rounding)
    if kind.value == "GEO":
        return matrix, distances.flat_map(distances.decimal_degrees(points))
    return matrix, points[:, :2]


def format_vrplib(instance: Instance) -> str:
    """Coordinates alone where they give the distances, and otherwise the full matrix."""
    if instance.min_vehicles:
        raise InputError("VRPLIB cannot state a least number of vehicles; write a .json file")
    kind = _edge_weight_type(instance)
    lines = [
        f"NAME : {' '.join(instance.name.split())}",
        f"TYPE : {'CVRP' if instance.symmetric else 'ACVRP'}",
        f"DIMENSION : {instance.customers + 1}",
        f"CAPACITY : {format_number(instance.capacity)}",
        *([f"VEHICLES : {instance.vehicles}"] if instance.vehicles else []),
        f"EDGE_WEIGHT_TYPE : {kind}",
    ]
    if kind == "EXPLICIT":
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [_joined(row) for row in instance.distances]
    if instance.coordinates is not None:
        lines.append("DISPLAY_DATA_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION")
        lines += [f"{node} {_joined(point)}" for node, point in enumerate(instance.coordinates, 1)]
    lines.append("DEMAND_SECTION")
    lines += [f"{node} {format_number(demand)}" for node, demand in enumerate(instance.demands, 1)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def _edge_weight_type(instance: Instance) -> str:
    # Other programs disagree on what EXACT_2D means, so only EUC_2D is safe to leave implicit.
    if instance.coordinates is not None:
        implied = distances.distance_matrix(instance.coordinates, EDGE_WEIGHT_TYPES["EUC_2D"])
        if np.array_equal(implied, instance.distances):
            return "EUC_2D"
    return "EXPLICIT"


def _joined(numbers: Floats) -> str:
    return " ".join(map(format_number, numbers.tolist()))
