"""What answers truly cost and which is best, worked out without any QUBO."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from qvrp.pricing.cpsat import CpSatPricer
from qvrp.problem import PricingProblem, SeparationProblem
from qvrp.qubo import PricingQubo, SeparationQubo
from qvrp.runtime.cp_sat import search
from qvrp.runtime.stop import Stop, Stopped

AnyQubo = PricingQubo | SeparationQubo
Problem = PricingProblem | SeparationProblem

#: The customers of a route, in order, or of a set.
Answer = tuple[int, ...]

# One vehicle in the objective of the separation reference.
_VEHICLE = 2**40


def as_answers(problem: Problem, decoded: Iterable[Any]) -> list[Answer]:
    if isinstance(problem, PricingProblem):
        return [tuple(map(int, route)) for route in decoded]
    return [tuple(np.flatnonzero(flags).tolist()) for flags in decoded]


def true_cost(problem: Problem, answer: Answer) -> float:
    """A route's reduced cost, whatever its load, or the slack of a set's fractional cut."""
    members = set(answer)
    if len(members) < len(answer) or not all(0 < v <= problem.customers for v in members):
        return math.inf
    if isinstance(problem, SeparationProblem):
        routes = zip(problem.routes, problem.values.tolist(), strict=True)
        flow = math.fsum(value for route, value in routes if not members.isdisjoint(route))
        return flow - _load(problem, answer) / problem.capacity
    if not answer:
        return 0.0
    arcs = problem.arc_costs[(0, *answer), (*answer, 0)]
    rewards = problem.rewards[problem.reward_sets[:, answer].any(axis=1)]
    return math.fsum([*arcs.tolist(), *(-rewards).tolist()])


def is_overloaded(problem: Problem, answer: Answer) -> bool:
    return isinstance(problem, PricingProblem) and _load(problem, answer) > problem.capacity


def typical_cost(problem: Problem) -> float:
    """The yardstick for tolerances: a median, so that one huge distance cannot blunt them."""
    if isinstance(problem, SeparationProblem):
        return 1.0
    sizes = np.abs(problem.arc_costs[problem.allowed])
    sizes = sizes[sizes > 1e-12 * np.abs(problem.prices).max()]  # the rest is the LP's noise
    return float(np.median(sizes)) if len(sizes) else 1.0


class Reference:
    """A subproblem with its optimum, which is sought once for all the models."""

    def __init__(self, problem: Problem, stop: Stop) -> None:
        self.problem, self.stop = problem, stop

    @cached_property
    def optimum(self) -> Answer:
        """The best route or set by CP-SAT. Raises Stopped rather than return an unproved one."""
        if isinstance(self.problem, SeparationProblem):
            return _tightest_set(self.problem, self.stop)
        return _cheapest_route(self.problem, self.stop)


def _cheapest_route(problem: PricingProblem, stop: Stop) -> Answer:
    # The pricer reports improving routes only, so all routes get a bonus that makes one improve.
    typical = typical_cost(problem)
    costs = problem.arc_costs.copy()
    costs[0] -= max(cheapest_known(problem), 0.0) + typical
    priced = CpSatPricer(stop).price(problem.replace(arc_costs=costs, tolerance=1e-8 * typical))
    if priced.floor is None:
        raise Stopped
    return priced.routes[0]


def cheapest_known(problem: PricingProblem) -> float:
    """The reduced cost of the best known or single-customer route; infinite if none is allowed."""
    singles = [(v,) for v in range(1, problem.customers + 1)]
    return float(problem.reduced_costs([*problem.known_routes, *singles]).min())


def _load(problem: Problem, answer: Answer) -> int:
    return sum(int(problem.demands[v]) for v in answer if 0 < v <= problem.customers)


def _tightest_set(problem: SeparationProblem, stop: Stop) -> Answer:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    inside = {v: model.new_bool_var("") for v in range(1, problem.customers + 1)}
    slack = [-(int(problem.demands[v]) * _VEHICLE // problem.capacity) * inside[v] for v in inside]
    for route, value in zip(problem.routes, problem.values.tolist(), strict=True):
        touches = model.new_bool_var("")
        model.add_max_equality(touches, [inside[v] for v in route])
        slack.append(round(value * _VEHICLE) * touches)
    model.minimize(sum(slack))
    met: list[Answer] = []
    if not search(
        model, stop, lambda at: met.append(tuple(v for v in inside if at.value(inside[v])))
    ):
        raise Stopped
    return met[-1]
