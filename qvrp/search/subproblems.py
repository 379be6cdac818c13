"""Real subproblems, recorded from a classical run, for validating and comparing QUBO models."""

import logging
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from qvrp.master.lp.interface import NumericalTrouble
from qvrp.pricing.labeling import PATIENCE, LabelingPricer, elementary_heuristic
from qvrp.problem import Instance, PricingProblem, SelectionProblem, SeparationProblem, Solution
from qvrp.problem.arrays import Bools
from qvrp.problem.options import Options
from qvrp.runtime.stop import Stop, TooHard
from qvrp.runtime.supervisor import supervise
from qvrp.search.node.data import Node
from qvrp.search.node.flows import whole_routes
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.reduction import drop_forbidden_routes
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings
from qvrp.search.tree.branching import candidates, decisions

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
    selection: list[SelectionProblem]


def record(
    instance: Instance,
    *,
    seed: int = 0,
    cuts: bool = False,
    branches: int = 0,
    time_limit: float | None = None,
    known: Solution | None = None,
    enough: Callable[[Subproblems], bool] = lambda _: False,
) -> Subproblems:
    """Column generation from single-customer routes, then the paper's cuts, then a dive.

    The dive forbids and forces edges by turns. ``seed`` chooses among the fractional ones; where
    the solution is whole, it takes one of its edges. A run that meets a limit is returned as far as
    it got, with a warning. The selection problems hold the ``known`` solution among their routes.
    """
    stop, recorded = Stop(), Subproblems([], [], [])

    def search() -> None:
        for found in _subproblems(instance, seed, stop, cuts, branches, known):
            if isinstance(found, RecordedPricing):
                recorded.pricing.append(found)
            elif isinstance(found, SelectionProblem):
                recorded.selection.append(found)
            else:
                recorded.separation.append(found)
            if enough(recorded):
                return

    try:
        stopped = supervise(search, stop, time_limit)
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
    return Subproblems(
        recorded.pricing.copy(), recorded.separation.copy(), recorded.selection.copy()
    )


def _subproblems(
    instance: Instance, seed: int, stop: Stop, cuts: bool, branches: int, known: Solution | None
) -> Iterator[RecordedPricing | SeparationProblem | SelectionProblem]:
    proof, rng = Proof(Incumbent(instance)), np.random.default_rng(seed)
    proof.incumbent.offer(known.routes if known else None)
    settings = Settings(instance, Options(backend="none", seed=seed))
    solver = NodeSolver(settings, proof, Observer(proof), stop)
    relaxation = solver.relax(Node.root(instance, 1, instance.min_vehicles, ()))
    yield from _converge(relaxation, stop, "root")
    for _ in range(_CUT_ROUNDS if cuts else 0):
        if relaxation.master.artificial:
            break
        problem = relaxation.separation_problem("route")
        if not solver.cuts.by_heuristics(relaxation.master, problem, _CUTS_PER_ROUND):
            break
        yield from _converge(relaxation, stop, "cuts")
    for depth in range(branches):
        if relaxation.master.artificial or not len(edges := _edges(relaxation)):
            break
        relaxation.node.contents = relaxation.master.contents()
        decision = decisions(edges[rng.integers(len(edges))], 1.5)[1 - depth % 2]
        relaxation = solver.relax(relaxation.node.child(decision))
        drop_forbidden_routes(relaxation)
        yield from _converge(relaxation, stop, "branching")


def _edges(relaxation: Relaxation) -> Bools:
    master = relaxation.master
    if (routes := whole_routes(master)) is None:
        sets = candidates(master).sets
        return np.asarray(sets[sets.sum(axis=1) == 2])
    nodes = np.arange(master.instance.customers + 1)
    return np.array([np.isin(nodes, route[:2]) for route in routes if len(route) > 1])


def _converge(
    relaxation: Relaxation, stop: Stop, stage: Stage
) -> Iterator[RecordedPricing | SeparationProblem | SelectionProblem]:
    instance, master = relaxation.instance, relaxation.master
    heuristic = elementary_heuristic(relaxation.labeler, instance.customers + 1)
    while True:
        relaxation.solve()
        problem = relaxation.pricing_problem(with_routes=True)
        yield RecordedPricing(problem, stage)
        routes = heuristic.price(problem).routes
        if not routes and instance.customers <= _EXACT_UP_TO:
            routes = LabelingPricer(stop, patience=PATIENCE).price(problem).routes
        # Few routes a round, so that even a tiny instance has early, middle and last rounds.
        if not master.add_routes(routes[: instance.customers]):
            break
    if not master.artificial:
        yield relaxation.separation_problem("route")
        yield relaxation.selection_problem()
