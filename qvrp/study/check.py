"""Feasibility and cost of anyone's solution, judged from the instance alone."""

import math
import os
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from pydantic import BaseModel, ConfigDict

from qvrp.formats import read_solution
from qvrp.formats.atomic import StrPath
from qvrp.formats.documents import build
from qvrp.problem import Instance, Route, Solution
from qvrp.problem.result import Result
from qvrp.problem.solution import faults, true_cost
from qvrp.runtime.tolerances import TIE


class CheckResult(BaseModel):
    """``ok`` needs feasible routes and, if a cost is claimed, the right one.

    ``cost`` is None when the routes name a customer that does not exist.
    """

    model_config = ConfigDict(frozen=True, defer_build=True)

    format_version: Literal[1] = 1
    instance: str
    ok: bool
    feasible: bool
    cost: int | float | None
    claimed_cost: int | float | None
    routes: tuple[Route, ...]
    faults: tuple[str, ...]


def check(
    instance: Instance, solution: Solution | Result | Sequence[Sequence[int]] | StrPath
) -> CheckResult:
    """Check a solution, given as an object, as bare routes or as the path of a file."""
    if isinstance(solution, str | os.PathLike):
        solution = read_solution(solution)
    elif not isinstance(solution, Solution | Result):
        solution = build(Solution, {"routes": solution})
    routes, claimed = solution.routes, solution.cost

    found = faults(instance, routes)
    feasible = not found
    known = all(0 <= stop <= instance.customers for route in routes for stop in route)
    cost = true_cost(instance, routes) if known else None
    if cost is not None and claimed is not None and not _agrees(claimed, cost):
        found.append(
            f"the routes cost {cost:.12g}, not the {claimed:.12g} claimed"
            + _rounding_hint(instance, routes, claimed)
        )
    return CheckResult(
        instance=instance.name,
        ok=not found,
        feasible=feasible,
        cost=_plain(cost),
        claimed_cost=_plain(claimed),
        routes=routes,
        faults=tuple(found),
    )


def _plain(cost: float | None) -> int | float | None:
    return int(cost) if cost is not None and float(cost).is_integer() else cost


def _agrees(claimed: float, cost: float) -> bool:
    """A claim may be rounded, to as many decimals as it shows and at least one."""
    if not math.isfinite(claimed):
        return False
    last_digit = min(-1, int(Decimal(repr(float(claimed))).as_tuple().exponent))
    return abs(claimed - cost) <= 0.5 * 10.0**last_digit + TIE * cost


def _rounding_hint(instance: Instance, routes: tuple[Route, ...], claimed: float) -> str:
    """The usual reason for a wrong cost: some benchmark sets round distances, and some do not."""
    points = instance.coordinates
    if points is None:
        return ""
    arcs = (arc for route in routes for arc in pairwise((0, *route, 0)))
    lengths = [math.dist(points[tail], points[head]) for tail, head in arcs]
    if _agrees(claimed, sum(lengths)):
        return "; the claim fits unrounded distances (--rounding none)"
    if _agrees(claimed, sum((length + 0.5) // 1 for length in lengths)):
        return "; the claim fits rounded distances (--rounding nearest)"
    return ""
