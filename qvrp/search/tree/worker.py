"""Solves one node in another process. The outcome depends on the job alone."""

import pickle
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from qvrp.master.lp.interface import NumericalTrouble
from qvrp.problem.arrays import Floats
from qvrp.runtime.stop import Stop, TooHard
from qvrp.runtime.tally import Tally
from qvrp.search.node.data import Node
from qvrp.search.node.loop import NodeSolver
from qvrp.search.primal.improver import Improver
from qvrp.search.state.incumbent import Best
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Guide, Proof
from qvrp.search.state.settings import Settings
from qvrp.search.tree.expansion import solve_node
from qvrp.search.tree.pseudo_costs import PseudoCosts

_thread = threading.local()  # keeps the settings, with all that they have worked out


class Job(NamedTuple):
    settings: bytes  # as from ``packed``
    node: Node
    best: Best
    level: float
    horizon: float
    dive: bool
    rates: dict[bytes, Floats]  # the pseudo-costs


class Outcome(NamedTuple):
    children: list[Node]
    best: Best
    rates: dict[bytes, Floats]  # those that changed
    tallies: dict[str, Tally]
    seconds_by_part: dict[str, float]
    work: int
    steps: list[dict[str, Any]]  # for a certificate
    guide: Guide | None


def packed(settings: Settings, sharers: int) -> bytes:
    """For one thread, a share of the memory and no back end: samplers, and their caps and
    accounts, stay at home."""
    backends = dict.fromkeys(name for name in vars(settings.options) if name.endswith("_backend"))
    own = {
        "backend": "none",
        "threads": 1,
        "memory_limit": settings.options.memory_limit // sharers,
    }
    options = settings.options.model_copy(update=backends | own)
    return pickle.dumps(replace(settings, options=options))


def do(job: Job, is_cancelled: Callable[[], bool] = lambda: False) -> Outcome | Exception:
    if getattr(_thread, "packed", None) != job.settings:
        _thread.settings, _thread.packed = pickle.loads(job.settings), job.settings
    settings, stop, works = _thread.settings, Stop(), []
    proof = Proof(settings.new_incumbent(), level=job.level, horizon=job.horizon)
    proof.incumbent.best, proof.nodes = job.best, int(job.dive)
    observer, pseudo_costs = Observer(proof), PseudoCosts()
    pseudo_costs.rates |= job.rates

    def on_work(work: int) -> None:
        works.append(work)
        if is_cancelled():
            stop.set()

    solver = NodeSolver(settings, proof, observer, stop, None, on_work)
    improver = Improver(solver, proof, None, observer.tallies["selection"])
    try:
        children = solve_node(node := replace(job.node), solver, improver, pseudo_costs)
    except (TooHard, MemoryError, NumericalTrouble) as limit:
        return limit
    finally:
        solver.rest()
    rates = {key: x for key, x in pseudo_costs.rates.items() if x is not job.rates.get(key)}
    seconds = dict(observer.clock.by_part)
    best, steps = proof.incumbent.best, node.described_steps()
    return Outcome(children, best, rates, observer.tallies, seconds, sum(works), steps, proof.guide)
