"""Variables and density over the number of customers, like the paper's census of CVRPLIB."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from qvrp.report.wording import counted
from qvrp.study.census import QuboSize


def census_figure(model: str, sizes: Sequence[QuboSize]) -> Figure:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    figure.suptitle(f"The {model} model on {counted(len(sizes), 'instance')}")
    customers = [size.customers for size in sizes]
    variables = [max(size.variables, 1) for size in sizes]
    left, right = figure.subplots(1, 2, sharex=True)
    left.scatter(customers, variables, s=22, alpha=0.6)
    right.scatter(customers, [size.density for size in sizes], s=22, alpha=0.6)
    left.set(xscale="log", yscale="log", xlabel="customers", ylabel="variables")
    # The margins keep a labelled tick in view, even for a single instance.
    left.set_xlim(min(customers) / 1.6, max(customers) * 1.6)
    left.set_ylim(min(variables) / 1.6, max(variables) * 1.6)
    right.set(xlabel="customers", ylabel="density", ylim=(0, None))
    for axis in (left.xaxis, left.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=20))
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.set_minor_formatter(NullFormatter())
    for axes in (left, right):
        axes.grid(alpha=0.3)
    return figure
