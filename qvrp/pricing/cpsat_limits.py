"""Time and distance in the reference pricer. They are rounded so that no route is lost."""

import math
from typing import TYPE_CHECKING

import numpy as np

from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats
from qvrp.problem.resources import Timing

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    Arcs = dict[tuple[int, int], cp_model.IntVar]

_TICKS = 2**24  # in the whole range of a resource


def add_limits(model: "cp_model.CpModel", arcs: "Arcs", problem: PricingProblem) -> None:
    if problem.mileage is not None:
        _limit_sum(model, arcs, problem.mileage.legs, problem.mileage.limit)
    if (timing := problem.timing) is not None:
        if timing.max_duration is not None:
            _limit_sum(model, arcs, timing.legs, timing.max_duration)
        if timing.has_windows:
            _keep_windows(model, arcs, timing)


def _limit_sum(model: "cp_model.CpModel", arcs: "Arcs", legs: Floats, limit: float) -> None:
    scale = _TICKS / (limit or 1.0)
    ticks = {arc: math.floor(min(legs[arc] * scale, 2 * _TICKS)) for arc in arcs}
    model.add(sum(ticks[arc] * used for arc, used in arcs.items()) <= _TICKS + 1)


def _keep_windows(model: "cp_model.CpModel", arcs: "Arcs", timing: Timing) -> None:
    longest = timing.legs.max(axis=1, where=timing.legs < np.inf, initial=0.0).sum()
    opens, closes = (x - timing.earliest[0] for x in (timing.earliest, timing.latest))
    horizon = float(opens.max() + longest) or 1.0
    if timing.closing is not None:
        horizon = min(horizon, timing.closing - timing.earliest[0]) or 1.0

    def ticks(time: float) -> int:
        return math.floor(min(max(time / horizon, 0.0), 2.0) * _TICKS)

    starts = [
        model.new_int_var(ticks(early), max(ticks(early), ticks(min(late, horizon)) + 1), "")
        for early, late in zip(opens, closes, strict=True)
    ]
    end = model.new_int_var(0, _TICKS + 1, "")
    for (tail, head), used in arcs.items():
        arrival = starts[tail] + ticks(timing.legs[tail, head])
        model.add(arrival <= (starts[head] if head else end)).only_enforce_if(used)
    if timing.max_duration is not None:
        model.add(end - starts[0] <= ticks(timing.max_duration) + 2)
