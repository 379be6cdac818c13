"""The day of each vehicle: when it drives, waits and serves."""

import math
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from qvrp.formats.itinerary import Itinerary, itineraries, stop_name
from qvrp.problem import Instance
from qvrp.problem.result import Result
from qvrp.report.pictures import Color, route_colors, title
from qvrp.report.routes import vehicle_text
from qvrp.report.wording import printable

_MOST_DETAILED = 60  # customers; more names and windows hide the bars
_MINUTES_A_TICK = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


def timeline_figure(instance: Instance, result: Result) -> Figure:
    tours = itineraries(instance, result)
    detailed = instance.customers <= _MOST_DETAILED
    height = min(20.0, 1.8 + len(tours) * (0.9 if detailed else 0.3))
    figure = Figure(figsize=(10, height), layout="constrained")
    axes = figure.subplots()
    for tour, color in zip(tours, route_colors(len(tours)), strict=True):
        _draw_day(axes, tour, color)
    axes.set_xlim(axes.get_xlim())  # a window may reach far beyond the routes
    for tour in tours if detailed else ():
        _draw_stops(axes, instance, tour)

    names = [f"#{t.number} {vehicle_text(instance, t.vehicle) or ''}".strip() for t in tours]
    axes.set_yticks([t.number for t in tours], [printable(n)[:32] for n in names], parse_math=False)
    axes.set_ylim(max(1, len(tours)) + 0.6, 0.4)
    axes.set_xlabel("time of day" if instance.clock_times else "time")
    if instance.clock_times:
        span = axes.get_xlim()[1] - axes.get_xlim()[0]
        if step := next((step for step in _MINUTES_A_TICK if span <= 12 * step), None):
            axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: instance.clock(max(0, at))))
    axes.grid(axis="x", alpha=0.3)
    axes.set_axisbelow(True)
    keys = [
        Line2D([], [], color="0.3", lw=2, label="driving"),
        Line2D([], [], color="0.3", ls=":", label="waiting"),
        Patch(color="0.3", label="service"),
    ]
    if detailed and instance.time_windows is not None:
        keys.append(Line2D([], [], color="0.6", lw=0.8, marker="|", label="time window"))
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    axes.set_title(title(result), parse_math=False)
    return figure


def _draw_day(axes: Axes, tour: Itinerary, color: Color) -> None:
    row, visits = tour.number, tour.visits
    drives = [(one.departure, other.arrival) for one, other in pairwise(visits)]
    waits = [(visit.arrival, visit.start) for visit in visits]
    for spans, style, width in ((drives, "solid", 2.0), (waits, "dotted", 1.2)):
        starts, ends = zip(*spans, strict=True)
        axes.hlines([row] * len(spans), starts, ends, color=color, ls=style, lw=width)
    services = [(visit.start, visit.departure - visit.start) for visit in visits]
    axes.broken_barh(services, (row - 0.14, 0.28), facecolor=color, edgecolor="0.2", lw=0.6)


def _draw_stops(axes: Axes, instance: Instance, tour: Itinerary) -> None:
    """Neighbours take turns on several levels, since their names and windows overlap."""
    for at, visit in enumerate(tour.visits[1 : len(tour.route) + 1]):
        name = printable(stop_name(instance, visit.node))[:16]
        above = tour.number - 0.17 - 0.14 * (at % 2) * bool(instance.stop_names)
        axes.text(visit.start, above, name, fontsize=7, parse_math=False, clip_on=True)
        earliest, latest = instance.windows[visit.node].tolist()
        if earliest or math.isfinite(latest):
            below = tour.number + 0.22 + 0.07 * (at % 3)
            ends = [earliest, min(latest, 2 * axes.get_xlim()[1])]
            axes.plot(ends, [below, below], "|-", color="0.6", lw=0.8, ms=4)
            axes.plot([visit.start] * 2, [tour.number + 0.14, below], color="0.6", lw=0.5)
