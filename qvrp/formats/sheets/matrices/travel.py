"""What each trip costs and how long it takes, from matrices or from coordinates."""

import numpy as np

from qvrp.formats import distances
from qvrp.formats.distances import Rounding
from qvrp.formats.sheets.cells.sheet import Row, log
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.matrices.entries import Matrix
from qvrp.formats.sheets.matrices.reading import read_matrices
from qvrp.formats.sheets.sources import Source
from qvrp.formats.sheets.stops.places import Places
from qvrp.problem.arrays import Floats
from qvrp.problem.fleet import LARGEST
from qvrp.runtime.errors import InputError


def lengths_and_times(
    table: Table,
    listed: tuple[list[list[str]], list[Row]],
    places: Places | None,
    roads: Source | None,
    clocked: Source | None,
    rounding: Rounding | None,
) -> tuple[Matrix, Matrix | None]:
    """``listed`` has all rows and their aliases, before repeated depots were dropped.

    A matrix without labels may or may not repeat such a depot.
    """

    def read(source: Source, *, timed: bool) -> list[Matrix]:
        try:
            return read_matrices(source, table.aliases or [[""] * len(table.rows)], timed=timed)
        except InputError:
            if len(listed[1]) == len(table.rows):
                raise
        lines = {(row.line, table.cell(row, "name")): at for at, row in enumerate(listed[1])}
        kept = [lines.get((row.line, table.cell(row, "name")), 0) for row in table.rows]
        found = read_matrices(source, listed[0], timed=timed)
        return [one._replace(values=one.values[np.ix_(kept, kept)]) for one in found]

    times = read(clocked, timed=True)[0] if clocked else None
    if roads:
        lengths, *others = read(roads, timed=False)
        times = times or next(iter(others), None)
    elif places:
        metric = distances.GLOBE if places.geographic else distances.PLANE
        lengths = Matrix(distances.distance_matrix(places.points, metric), places.unit)
    else:
        assert times is not None
        lengths = times
    values = distances.rounded(lengths.values, rounding)
    if values is not lengths.values:
        _warn_of_rounding(lengths.values[:100], values[:100])
    return lengths._replace(values=values), times


def _warn_of_rounding(exact: Floats, rounded: Floats) -> None:
    sound = (exact > 0) & (exact <= LARGEST)
    error, whole = np.abs(exact[sound] - rounded[sound]).sum(), exact[sound].sum()
    if error > 0.05 * whole:
        log.warning("rounding changes the distances by %.0f%% on average", 100 * error / whole)
