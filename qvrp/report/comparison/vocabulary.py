"""What the experiments and their measures are called, what they mean and how they are printed."""

import math
from collections.abc import Callable
from typing import NamedTuple

from qvrp.report.wording import printable
from qvrp.study.compare.analysis.summary import Summary
from qvrp.study.compare.design.settings import Experiment
from qvrp.study.compare.storage.records import Kind, Role


def _share(value: float) -> str:
    """A share that falls short of all, or exceeds nothing, never reads as if it did not."""
    if 0 < value < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= value < 1 else f"{value:.1%}"


def _count(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def _two_digits(value: float) -> str:
    return f"{value:,.{max(0, 1 - math.floor(math.log10(value)))}f}" if value > 0 else "0"


class Measure(NamedTuple):
    heading: str
    show: Callable[[float], str]
    meaning: str


MEASURES = {
    "exact_calls": Measure("exact calls", _count, "calls of the exact pricer; lower is better"),
    "saved_share": Measure(
        "calls saved", _share, "share of the calls of exact pricing alone (none) that is saved"
    ),
    "handover_excess": Measure(
        "LP excess",
        _share,
        "by how much the LP value exceeded the bound when the method first found no route",
    ),
    "seconds_per_problem": Measure(
        "s per problem",
        _two_digits,
        "the method's seconds for one pricing problem; for none, the exact pricer's",
    ),
    "found": Measure("cuts", _count, "violated capacity cuts that were added"),
    "lower_bound": Measure("bound", "{:.6g}".format, "the root bound after cuts and pricing"),
    "gap_ratio": Measure(
        "gap ratio",
        "{:.3f}".format,
        "integrality gap after cuts over the gap before; lower is better. Instances with no gap "
        "or no known optimum are left out",
    ),
    "gain_share": Measure(
        "gain share",
        _share,
        "rise of the bound over the rise that exact CP-SAT separation brings. Instances on which "
        "that brings none are left out",
    ),
    "method_seconds": Measure("separation s", _two_digits, "seconds spent on finding cuts"),
    "valid_share": Measure(
        "valid", _share, "samples that break no constraint and whose routes fit the vehicle"
    ),
    "improving_routes": Measure(
        "improving routes", _count, "distinct routes of negative reduced cost from one QUBO"
    ),
    "best_over_optimum": Measure(
        "best / optimum",
        "{:.3f}".format,
        "best reduced cost sampled over the best that the QUBO can encode; 1 is best",
    ),
    "optimal_share": Measure(
        "optimal samples",
        _share,
        "samples that give that best value once the decoder has repaired them",
    ),
    "seconds_to_solution": Measure(
        "s to solution",
        _two_digits,
        "sampling time to meet that best value with 99% certainty, for the median QUBO. It is "
        "not met if in some run half of the QUBOs or more never gave it",
    ),
    "tree_nodes": Measure("nodes", _count, "nodes of the search tree"),
    "device_seconds": Measure(
        "device s",
        _two_digits,
        "seconds on the device; without hardware, those of the sampler or simulator on this CPU",
    ),
    "overhead_seconds": Measure(
        "overhead s", _two_digits, "seconds for building, embedding, queueing and decoding"
    ),
    "seconds": Measure("total s", _two_digits, "wall-clock seconds of the whole run"),
    "cpu_seconds": Measure("CPU s", _two_digits, "CPU seconds of the run's own process"),
}

TITLES: dict[Experiment, str] = {
    "pricing": "Pricing",
    "separation": "Separation",
    "paired": "Paired QUBOs",
    "solve": "Whole solves",
}

METHODS: dict[Experiment, str] = {
    "pricing": (
        "Column generation starts from single-customer routes. A method prices until it first "
        "finds no improving route, and the exact pricer then finishes. none is the exact pricer "
        "alone."
    ),
    "separation": (
        "From the same root LP, a method adds rounded capacity cuts until it finds none. Exact "
        "pricing follows every round, so each bound is valid. none is the cut heuristics "
        "followed by CP-SAT."
    ),
    "paired": (
        "Every sampler gets the same pricing QUBOs, frozen from early to late rounds of a "
        "classical run, and is judged on equally many samples. Each QUBO can encode an "
        "improving route."
    ),
    "solve": "Branch-price-and-cut to proven optimality, with every classical device switched on.",
}


def estimate(measure: str, summary: Summary) -> str:
    if (value := summary.estimates.get(measure)) is None:
        return "not met" if measure == "seconds_to_solution" and summary.instances else "-"
    show = MEASURES[measure].show
    return show(value.mean) + (f" ±{show(value.margin)}" if value.margin else "")


def kind_of(role: Role, kind: Kind) -> str:
    return "control" if role == "control" else kind


def label(name: str, kind: Kind) -> str:
    return printable(name) + (" (simulated)" if kind == "simulated" else "")
