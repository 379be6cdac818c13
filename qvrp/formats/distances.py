"""Distances from coordinates, as TSPLIB95 defines them, and on the globe."""

import logging
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from qvrp.problem.arrays import Floats
from qvrp.problem.fleet import LARGEST
from qvrp.runtime.errors import InputError

Rounding = Literal["nearest", "none", "dimacs"]

_EARTH_METRES = 6_371_008.8  # the mean radius

# TSPLIB's own constants. Its published optima depend on them, short pi included.
_TSPLIB_EARTH_KM = 6378.388
_TSPLIB_PI = 3.141592

_COARSE = 0.05  # the share of the distances that rounding may change without a warning

_ROWS_AT_ONCE = 256  # keeps the temporaries small beside the matrix


class Metric(NamedTuple):
    """``measure`` takes two broadcastable arrays with one coordinate along the first axis."""

    measure: Callable[[Floats, Floats], Floats]
    round: Callable[[Floats], Floats] | None
    dimensions: int = 2


def nearest(lengths: Floats) -> Floats:
    """Halves go up, unlike in ``numpy.round``."""
    return np.floor(lengths + 0.5)


def tenths(lengths: Floats) -> Floats:
    """Cut down to one decimal, as in the DIMACS challenge. The float nearest to 2.3 is 2.3."""
    return np.floor(lengths * 10 + 1e-10) / 10


_ROUNDINGS = {"nearest": nearest, "none": None, "dimacs": tenths}


def rounded(given: Floats, rounding: Rounding | None) -> Floats:
    """Distances that a file spells out stay as they are, unless the user asks otherwise."""
    if rounding is None or (round_off := _ROUNDINGS[rounding]) is None:
        return given
    sound = (given >= 0) & (given <= LARGEST)  # -0.2 must still be refused
    return np.where(sound, round_off(np.where(sound, given, 0.0)), given)


def _squared(tails: Floats, heads: Floats) -> Floats:
    return np.asarray(np.square(tails - heads).sum(axis=0))


def _euclidean(tails: Floats, heads: Floats) -> Floats:
    return np.sqrt(_squared(tails, heads))


def _pseudo_euclidean(tails: Floats, heads: Floats) -> Floats:
    return np.sqrt(_squared(tails, heads) / 10.0)


def _manhattan(tails: Floats, heads: Floats) -> Floats:
    return np.asarray(np.abs(tails - heads).sum(axis=0))


def _maximum(tails: Floats, heads: Floats) -> Floats:
    return np.asarray(np.abs(tails - heads).max(axis=0))


def _central_angle(tails: Floats, heads: Floats) -> Floats:
    """The haversine formula, which stays accurate for neighbouring houses. Radians in and out."""
    north, east = np.square(np.sin(np.abs(tails - heads) / 2))
    haversine = north + np.cos(tails[0]) * np.cos(heads[0]) * east
    return np.asarray(2 * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0))))


def decimal_degrees(points: Floats) -> Floats:
    """TSPLIB writes an angle as DDD.MM, in degrees and minutes."""
    degrees = np.trunc(points)
    return np.asarray(degrees + 5.0 * (points - degrees) / 3.0)


def _tsplib_geo(tails: Floats, heads: Floats) -> Floats:
    tails, heads = (_TSPLIB_PI * decimal_degrees(points) / 180.0 for points in (tails, heads))
    return _TSPLIB_EARTH_KM * _central_angle(tails, heads)


def _great_circle(tails: Floats, heads: Floats) -> Floats:
    return _EARTH_METRES * _central_angle(np.radians(tails), np.radians(heads))


PLANE = Metric(_euclidean, None)
GLOBE = Metric(_great_circle, None)

EDGE_WEIGHT_TYPES = {
    "EUC_2D": Metric(_euclidean, nearest),
    "CEIL_2D": Metric(_euclidean, np.ceil),
    "FLOOR_2D": Metric(_euclidean, np.floor),
    "EXACT_2D": PLANE,
    "MAN_2D": Metric(_manhattan, nearest),
    "MAX_2D": Metric(_maximum, nearest),
    "ATT": Metric(_pseudo_euclidean, np.ceil),
    "GEO": Metric(_tsplib_geo, lambda lengths: np.floor(lengths + 1.0)),
    "EUC_3D": Metric(_euclidean, nearest, 3),
    "MAN_3D": Metric(_manhattan, nearest, 3),
    "MAX_3D": Metric(_maximum, nearest, 3),
}


def distance_matrix(points: Floats, metric: Metric, rounding: Rounding | None = None) -> Floats:
    """All distances between the points (rows). ``rounding`` overrides the metric's own."""
    round_off = _ROUNDINGS[rounding] if rounding else metric.round
    axes = np.ascontiguousarray(points.T)
    matrix = np.empty((len(points), len(points)))
    with np.errstate(all="ignore"):
        for start in range(0, len(points), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            lengths = metric.measure(axes[:, rows, None], axes[:, None, :])
            matrix[rows] = round_off(lengths) if round_off else lengths
    np.fill_diagonal(matrix, 0.0)
    if not matrix.max(initial=0.0) < np.inf:  # infinity would pass for a forbidden arc
        raise InputError(
            f"a coordinate of {np.abs(points).max():g} is too large: "
            f"no distance may pass {LARGEST:g}"
        )
    return matrix


def warn_of_coarse_rounding(points: Floats, metric: Metric, matrix: Floats) -> None:
    """Rounding ruins coordinates that lie close together, such as a town's in degrees."""
    some = slice(None, None, 1 + len(points) // 100)
    exact = distance_matrix(points[some], metric, "none")
    if (error := np.abs(matrix[some, some] - exact).sum()) > _COARSE * exact.sum() > 0:
        logging.getLogger("qvrp").warning(
            "rounding changes the distances by %.0f%% on average, since the stops lie so close "
            "together; --rounding none keeps them. Degrees belong in a CSV with the columns "
            "latitude and longitude",
            100 * error / exact.sum(),
        )
