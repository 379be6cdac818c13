"""The best answer that a QUBO can give once it is decoded, found exactly at any size."""

import math
from typing import Any

import numpy as np

from qvrp.pricing.labeling import LabelingPricer
from qvrp.problem.arrays import Ints, arc_sums, to_table
from qvrp.qubo import PricingQubo, SeparationQubo
from qvrp.qubo.model import Qubo
from qvrp.qubo.pricing.moves import Moves
from qvrp.qubo.pricing.window import Window
from qvrp.qubo.selection.partition import Partition
from qvrp.runtime.cp_sat import search
from qvrp.runtime.stop import Stop
from qvrp.runtime.tolerances import CUT_VIOLATION
from qvrp.selection.cpsat import CpSatSelector

# Past these, a QUBO has no proved target, and is left out.
_MOST_REJECTIONS = 100
_MOST_STATES = 2**17
_EFFORT = 20.0  # CP-SAT's deterministic seconds

_VEHICLE = 2**40  # in the objective of separation
_SAME = 1e-9  # the share by which two sums of the same terms may differ


def target_of(qubo: Qubo[Any, Any]) -> float | None:
    """The least score of a feasible row, if that is an improving route, a cut or a solution."""
    if isinstance(qubo, PricingQubo):
        best = best_encodable(qubo)
        return best if best < -qubo.problem.tolerance else None
    if isinstance(qubo, SeparationQubo):
        best = _least_slack(qubo)
        return best if best < -CUT_VIOLATION else None
    assert isinstance(qubo, Partition)
    selector = CpSatSelector(Stop(), _EFFORT)
    choice = selector.select(qubo.part)
    return float(qubo.part.true_costs([choice])[0]) if choice and selector.finished else None


def band(qubo: Qubo[Any, Any], target: float) -> tuple[float, float]:
    """No shot can score below the first, and one up to the second is as good as the target."""
    margin = CUT_VIOLATION / 100 if isinstance(qubo, SeparationQubo) else _SAME * abs(target)
    if isinstance(qubo, PricingQubo):
        margin = max(margin, qubo.problem.tolerance)
    if isinstance(
        qubo, Window
    ):  # its repair skips slots, and so reaches routes that no row encodes
        return -math.inf, target + margin
    return target - 100 * margin, target + margin


def best_encodable(qubo: PricingQubo) -> float:
    """The least reduced cost among the routes that the model covers, or 0 if none is below it."""
    if isinstance(qubo, Moves):
        return min(0.0, _best_edits(qubo)) if qubo.edits else 0.0
    if isinstance(qubo, Window):
        return _best_window(qubo)
    routes = LabelingPricer(Stop()).price(qubo.problem).routes
    return float(qubo.problem.reduced_costs(routes).min(initial=0.0))


def _best_window(window: Window) -> float:
    """Every choice of one candidate for each slot."""
    slots = window.hints().one_hot
    if math.prod(map(len, slots)) > _MOST_STATES:
        return 0.0
    ones: Ints = np.stack(np.meshgrid(*slots), axis=-1).reshape(-1, len(slots))
    bits = np.zeros((len(ones), window.bqm.num_variables), np.bool_)
    np.put_along_axis(bits, ones, True, axis=1)
    return float(window.scores(bits, repair=False).min(initial=0.0))


def _best_edits(moves: Moves) -> float:
    """Without cuts, edits that do not clash add up exactly: a knapsack with conflicts.

    Edits that are on time alone may be late together. Such a choice is barred, and the next tried.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    problem, size = moves.problem, len(moves.edits)
    table = to_table([moves.base, *(edit.apply(moves.base) for edit in moves.edits)])
    costs, loads = arc_sums(problem.arc_costs, table), problem.demands[table].sum(axis=1)
    clashes = [np.isin(np.arange(size), pair) for pair in moves.constraints().quadratic]
    rows = [(loads[1:] - loads[0]) / problem.capacity, *clashes]
    limits = [(problem.capacity - loads[0]) / problem.capacity, *[1.0] * len(clashes)]
    changes = costs[1:] - costs[0]
    for _ in range(_MOST_REJECTIONS):
        best = milp(
            changes / max(np.abs(changes).max(), problem.tolerance) * 1e6,  # above its absolute gap
            constraints=LinearConstraint(np.array(rows), ub=np.array(limits)),
            integrality=np.ones(size, int),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0.0},
        )
        if best.x is None or costs[0] + changes @ (chosen := best.x > 0.5) >= 0:
            break
        if not best.success:
            raise RuntimeError(f"the best edits were not found: {best.message}")
        if (value := float(moves.scores(chosen[None], repair=False)[0])) < math.inf:
            return value
        rows.append(np.where(chosen, 1.0, -1.0))
        limits.append(chosen.sum() - 1.0)
    return 0.0


def _least_slack(qubo: SeparationQubo) -> float:
    """In every model, a customer is in the set when all the variables that it needs are 1."""
    from ortools.sat.python import cp_model

    problem, size = qubo.problem, qubo.bqm.num_variables
    whole, *lacking = (qubo.decode(row[None])[0] for row in ~np.eye(size + 1, size, -1, np.bool_))
    model = cp_model.CpModel()
    bits = [model.new_bool_var("") for _ in range(size)]
    inside = {v: model.new_bool_var("") for v in np.flatnonzero(whole).tolist()}
    for customer, flag in inside.items():
        needs = [bit for bit, left in zip(bits, lacking, strict=True) if not left[customer]]
        model.add_bool_and(needs).only_enforce_if(flag)
        model.add_bool_or([flag, *(~bit for bit in needs)])
    load = sum(int(problem.demands[v]) * flag for v, flag in inside.items())
    terms: list[Any] = []
    sizes, room = problem.capacities or (problem.capacity,), 0
    while room < problem.demands[whole].sum():
        needed = model.new_bool_var("")
        model.add(load > room).only_enforce_if(needed)
        room += sizes[min(len(terms), len(sizes) - 1)]
        terms.append(-_VEHICLE * needed)
    for route, value in zip(problem.routes, problem.values.tolist(), strict=True):
        touches = model.new_bool_var("")
        for customer in inside.keys() & set(route):
            model.add_implication(inside[customer], touches)
        terms.append(round(value * _VEHICLE) * touches)
    model.minimize(sum(terms))
    met: list[list[bool]] = []
    finished = search(
        model,
        Stop(),
        lambda found: met.append(list(map(found.boolean_value, bits))),
        max_deterministic_time=_EFFORT,
    )
    return float(qubo.scores(np.array(met[-1:]))[0]) if finished and met else 0.0
