"""Best-first search of the tree, with its nodes side by side once it is large enough.

Outcomes are taken in the order in which their jobs were sent, so a run does not depend on which
worker is quicker. Workers share the memory limit, so a node is solved here, with all of it, only
while none is away.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from qvrp.runtime.stop import Stop, TooHard
from qvrp.search.node.data import Node
from qvrp.search.node.loop import NodeSolver
from qvrp.search.primal.improver import Improver
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Proof
from qvrp.search.tree.expansion import solve_node
from qvrp.search.tree.frontier import Frontier

if TYPE_CHECKING:
    from qvrp.search.tree.crews import Crew, Pending


class Tree:
    """``hire`` gives a crew and its settings if that is worthwhile by now."""

    def __init__(
        self,
        frontier: Frontier,
        solver: NodeSolver,
        improver: Improver,
        proof: Proof,
        observer: Observer,
        hire: Callable[[], "tuple[Crew, bytes] | None"],
        stop: Stop,
    ) -> None:
        self._frontier, self._solver, self._improver = frontier, solver, improver
        self._proof, self._observer, self._hire, self._stop = proof, observer, hire, stop
        self._away: deque[tuple[Node, Pending, int]] = deque()

    def search(self) -> None:
        """Returns once no node is left, with the lower bound at the cutoff."""
        frontier, proof, tuning = self._frontier, self._proof, self._solver.tuning
        while len(frontier):
            proof.bound_elsewhere, proof.open_nodes = math.inf, len(frontier)
            proof.raise_bound(frontier.least_bound())
            hired = self._hire() if len(frontier) > 1 else None
            room = len(self._away) < tuning.backlog * hired[0].size if hired else not self._away
            if room and (node := frontier.take(proof.cutoff)) is not None:
                proof.nodes += 1
                sampler = self._solver.columns.sampler
                if hired and not (
                    sampler and proof.nodes % (tuning.home_turn * hired[0].size) == 0
                ):
                    self._send(node, *hired)
                else:
                    self._solve_here(node)
            elif self._away:
                self._receive(*self._away.popleft())
        proof.bound_elsewhere, proof.open_nodes = math.inf, 0
        proof.raise_bound(math.inf)

    def _solve_here(self, node: Node) -> None:
        frontier, proof = self._frontier, self._proof
        while self._away:
            self._receive(*self._away.popleft())
        proof.bound_elsewhere, proof.open_nodes = frontier.least_bound(node), len(frontier) - 1
        children = solve_node(node, self._solver, self._improver, frontier.pseudo_costs)
        frontier.replace(node, children, node.described_steps())

    def _send(self, node: Node, crew: "Crew", settings: bytes) -> None:
        from qvrp.search.tree.worker import Job

        proof, rates = self._proof, self._frontier.pseudo_costs.rates.copy()
        dive = node.pool is None and proof.take_dive(self._solver.tuning.dive_growth)
        job = Job(settings, node, proof.incumbent.best, proof.level, proof.horizon, dive, rates)
        self._solver.rest()
        self._away.append((node, crew.submit(job), crew.size))

    def _receive(self, node: Node, pending: "Pending", workers: int) -> None:
        outcome = pending(self._stop)
        if outcome is None or isinstance(outcome, TooHard | MemoryError):
            return self._solve_here(node)
        if isinstance(outcome, Exception):
            raise outcome
        self._proof.incumbent.offer(outcome.best.routes, outcome.best.vehicles)
        self._proof.guide = outcome.guide or self._proof.guide
        self._frontier.pseudo_costs.rates |= outcome.rates
        self._frontier.replace(node, outcome.children, outcome.steps)
        self._observer.absorb(outcome.tallies, outcome.seconds_by_part)
        return self._solver.advance(outcome.work // max(workers, 1))
