"""The route sheet for a dispatcher: a CSV with a row for each stop, in driving order."""

import csv
import io
import math
import re

from qvrp.formats.itinerary import Itinerary, Visit, itineraries, stop_name
from qvrp.formats.text import quote
from qvrp.problem import Instance, Solution
from qvrp.runtime.errors import InputError

_HEADER = re.compile(
    r"^(?=.*\broute\b)(?=.*\bnode\b)[^,;\t\n]*([,;\t])", re.IGNORECASE | re.MULTILINE
)


def format_dispatch(instance: Instance, solution: Solution) -> str:
    rows = [
        {key: _cell(value) for key, value in (stop_facts(instance, tour, at) | place).items()}
        for tour in itineraries(instance, solution)
        for at, place in enumerate(_place(instance, visit) for visit in tour.visits)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    # Without the mark, Excel reads UTF-8 in the local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def stop_facts(instance: Instance, tour: Itinerary, at: int) -> dict[str, str | float | None]:
    """The columns of the sheet, which are also the properties of a stop on the map."""
    visit = tour.visits[at]
    facts: dict[str, str | float | None] = {
        "route": tour.number,
        "vehicle": instance.vehicle_names[tour.vehicle],
        "vehicle_type": tour.vehicle,
        "stop": at,
        "node": visit.node,
        "name": stop_name(instance, visit.node),
    }
    if instance.timed:
        times = {"arrival": visit.arrival, "start": visit.start, "departure": visit.departure}
        if instance.time_windows is not None:
            times["earliest"], times["latest"] = instance.time_windows[visit.node].tolist()
        facts |= {key: _time(instance, time) for key, time in times.items()}
    demand = float(instance.demands[visit.node])
    return facts | {"demand": demand, "load": tidy(visit.load), "distance": tidy(visit.distance)}


def tidy(number: float) -> float | None:
    """Without the noise of float sums."""
    return float(f"{number:.14g}") if math.isfinite(number) else None


def _time(instance: Instance, time: float) -> str | float | None:
    return instance.clock(time) if instance.clock_times and math.isfinite(time) else tidy(time)


def _place(instance: Instance, visit: Visit) -> dict[str, float]:
    if instance.coordinates is None:
        return {}
    x, y = instance.coordinates[visit.node].tolist()
    return {"latitude": y, "longitude": x} if instance.geographic else {"x": x, "y": y}


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return as_text(value)
    return "" if value is None else f"{value:.15g}"


def as_text(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and some split cells at semicolons."""
    line = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    return re.sub(r'(^|;)(?=[\s"]*[=+\-@])', r"\1'", line)


def is_dispatch(text: str) -> bool:
    return _HEADER.search(text[:1000]) is not None and not re.search(
        r"(?im)^\s*route\s*#", text[:1000]
    )


def parse_dispatch(text: str) -> Solution:
    """The order of the rows counts, so that a dispatcher can move them and check the outcome."""
    header = _HEADER.search(text[:1000])
    assert header is not None
    above = text.count("\n", 0, header.start())
    reader = csv.reader(io.StringIO(text[header.start() :]), delimiter=header[1])
    try:
        rows = [(above + reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"line {above + reader.line_num}: not valid CSV: {error}") from None
    headings = [heading.strip().lower() for heading in rows[0][1]]
    routes: dict[int, list[int]] = {}
    types: dict[int, int] = {}
    for line, row in rows[1:]:
        cells = dict(zip(headings, row, strict=False))
        route = _whole(cells, "route", line)
        routes.setdefault(route, []).append(_whole(cells, "node", line))
        if "vehicle_type" in headings:
            types.setdefault(route, _whole(cells, "vehicle_type", line))
    if not routes:
        raise InputError("there are no routes below the headings")
    listed = tuple(map(tuple, routes.values()))
    return Solution(routes=listed, route_vehicles=tuple(types.values()) or None)


def _whole(cells: dict[str, str], column: str, line: int) -> int:
    if not (
        match := re.fullmatch(r"([0-9]{1,9})([.,]0{1,2})?", cell := cells.get(column, "").strip())
    ):
        raise InputError(f"line {line}: {column} is {quote(cell)}, not a whole number")
    return int(match[1])
