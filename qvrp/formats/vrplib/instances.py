"""Reads VRPLIB and TSPLIB instance files."""

import logging
import math

import numpy as np

from qvrp.formats import distances
from qvrp.formats.distances import EDGE_WEIGHT_TYPES, Rounding
from qvrp.formats.draft import Draft, depot_first
from qvrp.formats.text import quote
from qvrp.formats.vrplib.keywords import MARKS
from qvrp.formats.vrplib.matrix import read_matrix
from qvrp.formats.vrplib.scan import Scan, Section, scan
from qvrp.formats.vrplib.tables import Numbering, Row, first_id
from qvrp.formats.vrplib.vehicles import read_vehicles
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.errors import InputError

_log = logging.getLogger("qvrp")


def parse_vrplib(text: str, rounding: Rounding | None) -> Draft:
    found = scan(text)
    headers, sections = found.headers, found.sections
    if "DIMENSION" not in headers:
        raise InputError("DIMENSION is missing")
    if "DEMAND_SECTION" not in sections:
        raise InputError("DEMAND_SECTION is missing")
    first = first_id(sections["DEMAND_SECTION"], sections.get("NODE_COORD_SECTION"))
    nodes = Numbering(range(first, first + headers["DIMENSION"].count(2)))

    depots = _depots(sections.get("DEPOT_SECTION"), nodes)
    order = depot_first(len(nodes.ids), *(depot - first for depot in depots))
    rows = nodes.rows(sections["DEMAND_SECTION"], ("the demand",), {d: [0.0] for d in depots})
    draft = _geometry(found, nodes, order, _table(rows, order)[:, 0], rounding)
    draft.name = headers["NAME"].value if "NAME" in headers else ""
    draft.depots = len(depots)
    draft.places = tuple(f"line {rows[node].line} (node {first + node})" for node in order)
    draft.geographic |= draft.coordinates is not None and MARKS["geographic"] in text[:1000]
    draft.clock_times = MARKS["clock_times"] in text[:1000]
    draft.service_times = _service_times(found, nodes, order, depots)
    draft.time_windows = _time_windows(found, nodes, order, depots)
    read_vehicles(found, depots, draft)
    return draft


def _table(rows: list[Row], order: Ints) -> Floats:
    return np.array([rows[node].values for node in order])


def _depots(section: Section | None, nodes: Numbering) -> list[int]:
    rows = section.rows() if section else ()
    words = [(word, line) for line, row in rows for word in row if word != "-1"]
    if not words:
        _log.warning("the file names no depot; taking node %d", nodes.ids[0])
    if len(words) == 2 and words[0][1] == words[1][1]:
        raise InputError(
            f"line {words[0][1]}: two numbers on one line of DEPOT_SECTION may be a depot's "
            "coordinates or several depots; list each depot's node number on a line of its own"
        )
    return sorted({nodes.number(word, line) for word, line in words}) or [nodes.ids[0]]


def _service_times(found: Scan, nodes: Numbering, order: Ints, depots: list[int]) -> Floats | None:
    header, section = found.headers.get("SERVICE_TIME"), found.sections.get("SERVICE_TIME_SECTION")
    if header and section:
        raise InputError(f"line {header.line}: SERVICE_TIME and {section.key} cannot both hold")
    if section:
        rows = nodes.rows(section, ("the service time",), {depot: [0.0] for depot in depots})
        return _table(rows, order)[:, 0]
    return np.where(np.arange(len(order)) < len(depots), 0.0, header.number()) if header else None


def _time_windows(found: Scan, nodes: Numbering, order: Ints, depots: list[int]) -> Floats | None:
    if (section := found.sections.get("TIME_WINDOW_SECTION")) is None:
        if found.declares("windows"):
            line = found.headers["TYPE"].line
            raise InputError(f"line {line}: TYPE states time windows, but no TIME_WINDOW_SECTION")
        return None
    always = {depot: [0.0, math.inf] for depot in depots}
    rows = nodes.rows(section, ("the earliest start", "the latest start"), always, limit=True)
    for line, (earliest, latest) in rows:
        if earliest > latest:
            raise InputError(f"line {line}: this time window closes before it opens")
    return _table(rows, order)


def _geometry(
    found: Scan, nodes: Numbering, order: Ints, demands: Floats, rounding: Rounding | None
) -> Draft:
    """With the distances and, where there are any, coordinates to draw with."""
    kind = found.headers.get("EDGE_WEIGHT_TYPE")
    weights = found.sections.get("EDGE_WEIGHT_SECTION")
    located = found.sections.get("NODE_COORD_SECTION")
    if kind is None and weights is None:
        raise InputError("EDGE_WEIGHT_TYPE is missing; EUC_2D is the usual one for coordinates")

    if kind is None or kind.value == "EXPLICIT":
        if weights is None:
            raise InputError("EDGE_WEIGHT_SECTION is missing")
        matrix = read_matrix(weights, found.headers.get("EDGE_WEIGHT_FORMAT"), len(order))
        if (np.diff(order) < 0).any():
            matrix = matrix[np.ix_(order, order)]
        _warn_of_empty_triangle(matrix)
        drawn = found.sections.get("DISPLAY_DATA_SECTION", located)
        shown = _table(nodes.rows(drawn, ("x", "y")), order) if drawn else None
        return Draft(distances.rounded(matrix, rounding), demands, coordinates=shown)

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
    rows = nodes.rows(located, ("x", "y", "z")[: metric.dimensions])
    points = _table(rows, order)
    matrix = distances.distance_matrix(points, metric, rounding)
    distances.warn_of_coarse_rounding(points, metric, matrix)
    if kind.value != "GEO":
        return Draft(matrix, demands, coordinates=points[:, :2])
    _warn_of_decimal_degrees(rows)
    degrees = distances.decimal_degrees(points)[:, ::-1]
    on_earth = bool((np.abs(degrees) <= (180, 90)).all())
    return Draft(matrix, demands, coordinates=degrees, geographic=on_earth)


def _warn_of_decimal_degrees(rows: list[Row]) -> None:
    for line, point in rows:
        for angle in point:
            if (minutes := round(100 * (abs(angle) % 1), 6)) >= 60:
                _log.warning(
                    "line %d: GEO reads %.15g as %d degrees and %g minutes, and minutes exceed 59. "
                    "If these are decimal degrees, the distances are wrong: put them in a CSV "
                    "with the columns latitude and longitude",
                    *(line, angle, angle, minutes),
                )
                return


def _warn_of_empty_triangle(matrix: Floats) -> None:
    upper = any(row[at + 1 :].any() for at, row in enumerate(matrix))
    lower = any(row[:at].any() for at, row in enumerate(matrix))
    if upper != lower:
        _log.warning(
            "one triangle of the matrix is all zeros, so those trips cost nothing; if it stands "
            "for the other one, write only that, as UPPER_ROW or LOWER_ROW"
        )
