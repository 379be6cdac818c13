"""What the pictures of a solve share."""

import matplotlib

from qvrp.problem.result import Result
from qvrp.report.wording import amount, counted, percent, printable

Color = tuple[float, float, float, float]


def route_colors(routes: int) -> list[Color]:
    palette = matplotlib.colormaps["tab10" if routes <= 10 else "tab20"]
    return [palette(number % palette.N) for number in range(routes)]


def title(result: Result) -> str:
    if result.routes:
        proof = "proven optimal" if result.status == "optimal" else f"gap {percent(result.gap)}"
        outcome = f"cost {amount(result.cost)}, {counted(len(result.routes), 'route')}, {proof}"
    else:
        outcome = "infeasible" if result.status == "infeasible" else "no routes found"
    backends = dict.fromkeys(
        report.backend + (" (simulated)" if report.backend_kind == "simulated" else "")
        for report in (result.pricing, result.separation, result.selection)
        if report is not result.selection or report.backend_kind != "none"
    )
    name = printable(result.instance)[:30] or "Instance"
    return f"{name}: {outcome}\nback end: {printable(' and '.join(backends))}"
