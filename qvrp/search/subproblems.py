"""Real subproblems, recorded from a classical run, for validating and comparing QUBO models."""

import logging
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from qvrp.master.lp import NumericalTrouble
from qvrp.pricing.labeling import PATIENCE, LabelingPricer, elementary_heuristic
from qvrp.problem import Instance, PricingProblem, SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.search.branching import candidates, decisions, whole_routes
from qvrp.search.cutting import separate
from qvrp.search.node import Node
from qvrp.search.options import Options
from qvrp.search.reduction import drop_forbidden_routes
from qvrp.search.relaxation import Relaxation
from qvrp.search.run import Run
from qvrp.search.supervisor import supervise
from qvrp.search.tuning import Tuning
from qvrp.separation.heuristics import HeuristicSeparator
from qvrp.stop import TooHard

Stage = Literal["root", "cuts", "branching"]

_CUT_ROUNDS = 3
_CUTS_PER_ROUND = 5
_EXACT_UP_TO = 35  # customers; larger runs stop where heuristic labeling finds nothing


class RecordedPricing(NamedTuple):
    problem: PricingProblem
    stage: Stage


class Subproblems(NamedTuple):
    pricing: list[RecordedPricing]
    separation: list[SeparationProblem]


def record(
    instance: Instance,
    *,
    seed: int = 0,
    cuts: bool = False,
    branches: int = 0,
    time_limit: float | None = None,
    enough: Callable[[Subproblems], bool] = lambda _: False,
) -> Subproblems:
    """Column generation from single-customer routes, then the paper's cuts, then a dive.

    The dive forbids and forces edges by turns. ``seed`` chooses among the fractional ones; where
    the solution is whole, it takes one of its edges. A run that meets a limit is returned as far as
    it got, with a warning.
    """
    run, recorded = Run(instance, Options(backend="none", seed=seed), Tuning()), Subproblems([], [])

    def search() -> None:
        for found in _subproblems(run, cuts, branches):
            if isinstance(found, RecordedPricing):
                recorded.pricing.append(found)
            else:
                recorded.separation.append(found)
            if enough(recorded):
                return

    try:
        stopped = supervise(search, run.stop, time_limit)
    except (TooHard, MemoryError):
        stopped = "memory limit"
    except NumericalTrouble:
        stopped = "numerical trouble"
    if stopped == "interrupted":
        raise KeyboardInterrupt
    if stopped:
        logging.getLogger("qvrp").warning(
            "the recorded run ended after %d pricing rounds: %s", len(recorded.pricing), stopped
        )
    return Subproblems(recorded.pricing.copy(), recorded.separation.copy())


def _subproblems(
    run: Run, cuts: bool, branches: int
) -> Iterator[RecordedPricing | SeparationProblem]:
    instance, rng = run.instance, np.random.default_rng(run.options.seed)
    relaxation = Relaxation(run, Node.root(instance, 1, instance.min_vehicles, ()))
    yield from _converge(relaxation, "root")
    heuristics = HeuristicSeparator(run.stop, min_cuts=False)
    for _ in range(_CUT_ROUNDS if cuts else 0):
        if relaxation.master.artificial:
            break
        problem = relaxation.separation_problem("route")
        if not separate(relaxation, "heuristic", heuristics, problem, _CUTS_PER_ROUND):
            break
        yield from _converge(relaxation, "cuts")
    for depth in range(branches):
        if relaxation.master.artificial or not len(edges := _edges(relaxation)):
            break
        relaxation.node.contents = relaxation.master.contents()
        decision = decisions(edges[rng.integers(len(edges))], 1.5)[1 - depth % 2]
        relaxation = Relaxation(run, relaxation.node.child(decision))
        drop_forbidden_routes(relaxation)
        yield from _converge(relaxation, "branching")


def _edges(relaxation: Relaxation) -> Bools:
    master = relaxation.master
    if (routes := whole_routes(master)) is None:
        sets = candidates(master).sets
        return np.asarray(sets[sets.sum(axis=1) == 2])
    nodes = np.arange(master.instance.customers + 1)
    return np.array([np.isin(nodes, route[:2]) for route in routes if len(route) > 1])


def _converge(
    relaxation: Relaxation, stage: Stage
) -> Iterator[RecordedPricing | SeparationProblem]:
    run, master = relaxation.run, relaxation.master
    heuristic = elementary_heuristic(relaxation.labeler, run.instance.customers + 1)
    while True:
        relaxation.solve()
        problem = relaxation.pricing_problem(with_routes=True)
        yield RecordedPricing(problem, stage)
        routes = heuristic.price(problem).routes
        if not routes and run.instance.customers <= _EXACT_UP_TO:
            routes = LabelingPricer(run.stop, patience=PATIENCE).price(problem).routes
        # Few routes a round, so that even a tiny instance has early, middle and last rounds.
        if not master.add_routes(routes[: run.instance.customers]):
            break
    if not master.artificial:
        yield relaxation.separation_problem("route")
