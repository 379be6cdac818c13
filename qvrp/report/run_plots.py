"""The two pictures of a solve: its routes, and its bound and incumbent over time."""

import io
import warnings
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qvrp.formats.atomic import write_atomically
from qvrp.problem import Instance, Route
from qvrp.problem.arrays import Floats
from qvrp.problem.result import Result
from qvrp.report.layout import estimate_positions
from qvrp.report.wording import amount, counted, percent, printable

_MOST_LABELS = 60  # customers; more labels hide the routes
_MOST_LEGEND_ROUTES = 12


def routes_figure(instance: Instance, result: Result) -> Figure:
    figure = Figure(figsize=(8, 7), layout="constrained")
    axes = figure.subplots()
    points = instance.coordinates
    if points is None:
        points = estimate_positions(instance.distances)
        axes.set(xticks=[], yticks=[])
        axes.set_xlabel("No coordinates were given: positions are estimated from the distances.")

    small = instance.customers <= _MOST_LABELS
    palette = matplotlib.colormaps["tab10" if len(result.routes) <= 10 else "tab20"]
    axes.plot(*points[1:].T, "o", color="0.6", markersize=4 if small else 1.5)
    for number, route in enumerate(result.routes):
        label = f"#{number + 1}, load {amount(instance.demands[list(route)].sum())}"
        _draw_route(axes, points, route, palette(number % palette.N), label, small=small)
        if small and not instance.symmetric:
            _draw_direction(axes, points[0], points[route[0]], palette(number % palette.N))
    axes.plot(*points[0], "s", color="black", markersize=9, label="depot")
    if small:
        _label_customers(axes, instance, points)
    if len(result.routes) <= _MOST_LEGEND_ROUTES:
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(_title(result), parse_math=False)
    return figure


def _draw_route(
    axes: Axes, points: Floats, route: Route, color: object, label: str, *, small: bool
) -> None:
    size, width = (5, 1.6) if small else (2, 0.9)
    axes.plot(*points[list(route)].T, "o-", color=color, ms=size, lw=width, label=label)
    # Every route begins and ends at the depot; drawn boldly, those legs would hide the rest.
    legs = points[[route[0], 0, route[-1]]]
    axes.plot(*legs.T, "--", color=color, lw=0.7 * width, alpha=0.8 if small else 0.4)


def _draw_direction(axes: Axes, depot: Floats, first: Floats, color: object) -> None:
    tail, head = (tuple(depot + share * (first - depot)) for share in (0.5, 0.6))
    axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": color})


def _label_customers(axes: Axes, instance: Instance, points: Floats) -> None:
    for stop in range(1, len(points)):
        name = printable(instance.stop_names[stop])[:24] if instance.stop_names else str(stop)
        axes.annotate(
            name,
            tuple(points[stop]),
            xytext=(4, 4),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
        )
    axes.margins(0.1 if instance.stop_names else 0.05)


def progress_figure(result: Result) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    moments = [(moment.seconds, moment.cost, moment.lower_bound) for moment in result.history]
    moments.append((result.seconds, result.cost, result.lower_bound))  # type: ignore[arg-type]
    costs = [(seconds, cost) for seconds, cost, _ in moments if cost is not None]
    bounds = [(seconds, bound) for seconds, _, bound in moments if bound]
    for series, label, color in ((costs, "incumbent", "C1"), (bounds, "lower bound", "C0")):
        if series:
            times, values = zip(*series, strict=True)
            axes.step(
                times, values, "o-", where="post", color=color, label=label, markevery=[0, -1]
            )
    if costs and bounds:
        _zoom(axes, [cost for _, cost in costs], bounds)
    if costs or bounds:
        axes.legend(frameon=False)
    axes.set(xlabel="seconds", ylabel="cost")
    axes.set_xlim(0, 1.03 * result.seconds)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    axes.set_title(_title(result), parse_math=False)
    return figure


def _zoom(axes: Axes, costs: list[float], bounds: list[tuple[float, float]]) -> None:
    """First bounds and first routes are far off, and would flatten the closing of the gap.

    The bound stays in sight for at least the second half of the run.
    """
    (_, first), (end, _) = bounds[0], bounds[-1]
    halfway = max((bound for seconds, bound in bounds if seconds <= end / 2), default=first)
    reach = max(0.1 * costs[-1], 1.5 * (costs[-1] - halfway))
    low, high = max(first, costs[-1] - reach), min(costs[0], costs[-1] + reach)
    if (margin := 0.08 * (high - low)) > 1e-6 * high:
        axes.set_ylim(low - margin, high + margin)


def _title(result: Result) -> str:
    if result.routes:
        proof = "proven optimal" if result.status == "optimal" else f"gap {percent(result.gap)}"
        outcome = f"cost {amount(result.cost)}, {counted(len(result.routes), 'route')}, {proof}"
    else:
        outcome = "infeasible" if result.status == "infeasible" else "no routes found"
    backends = dict.fromkeys(
        report.backend + (" (simulated)" if report.backend_kind == "simulated" else "")
        for report in (result.pricing, result.separation)
    )
    name = printable(result.instance)[:30] or "Instance"
    return f"{name}: {outcome}\nback end: {printable(' and '.join(backends))}"


def save_figure(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # one for each letter of a name
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_atomically(path, picture.getvalue())
