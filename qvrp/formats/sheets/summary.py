"""One line on how a sheet was read."""

from qvrp.formats.draft import Draft
from qvrp.formats.sheets.cells.table import Table
from qvrp.formats.sheets.cells.words import key
from qvrp.formats.sheets.sources import Source
from qvrp.formats.sheets.vehicles.limits import Limits
from qvrp.formats.sheets.vehicles.types import Scales
from qvrp.formats.text import quote
from qvrp.problem import VehicleType


def describe(
    table: Table,
    draft: Draft,
    scales: Scales,
    matrix: Source | None,
    limits: Limits,
    sheet: str,
    reason: str,
    timing: str,
) -> str:
    """``reason`` is why the depots are those, and ``timing`` what became of the times."""
    depots = ", ".join(draft.places[: min(draft.depots, 6)]) + ", ..." * (draft.depots > 6)
    columns = [
        meaning
        if key(table.heading(meaning)) == meaning
        else f"{meaning}={quote(table.heading(meaning))}"
        for meaning in sorted(table.at, key=table.at.__getitem__)
    ]
    unit = f" in {scales.length.name}" if scales.length else ""
    if matrix:
        timed = scales.length and scales.length.kind == "time"
        lengths = f"{'times as costs' if timed else 'distances'}{unit} from {matrix.name}"
    else:
        lengths = f"{'great-circle' if draft.geographic else 'straight-line'} distances{unit}"
    stated = [f"{one.label} {one.text}" for one in limits.values() if one.place != "--speed"]
    load = f" {scales.load.name}" if scales.load else ""
    customers = len(draft.demands) - draft.depots
    parts = (
        f"read {customers} customer{'s' * (customers != 1)}{f' from {sheet}' * bool(sheet)}",
        f"depot{'s' * (draft.depots > 1)} on {depots}, {reason}",
        f"columns {', '.join(columns)}",
        lengths,
        f"total demand {sum(draft.demands.tolist()):.12g}{load}",
        timing,
        f"limits {', '.join(map(quote, stated))}" * bool(stated),
        f"fleet {', '.join(map(_vehicle, (draft.fleet or ())[:8]))}" * bool(draft.fleet),
    )
    return "; ".join(filter(None, parts))


def _vehicle(kind: VehicleType) -> str:
    count = "unlimited" if kind.count is None else kind.count
    return f"{count} {quote(kind.name) if kind.name else 'vehicles'} of {kind.capacity:g}"
