"""Better incumbents from the master's routes: from the sampler, a dive or the local search."""

from qvrp.runtime.tally import Tally
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.samplers import Turns
from qvrp.search.primal.diving import dive
from qvrp.search.primal.selecting import select, selection_problem
from qvrp.search.state.proof import Guide, Proof
from qvrp.selection import Selector


class Improver:
    def __init__(
        self, solver: NodeSolver, proof: Proof, sampler: Selector | None, tally: Tally
    ) -> None:
        self._columns, self._tuning, self._clock = solver.columns, solver.tuning, solver.clock
        self._proof, self._sampler, self._tally = proof, sampler, tally
        self._turns = Turns(self._tuning.sampler_rounds, self._tuning.sampler_share)
        self._lucky: Relaxation | None = None  # a dive has just succeeded there; another may too
        self._dive_at = self._tuning.first_dive_work

    def improve(self, relaxation: Relaxation, last_resort: bool) -> bool:
        """Call after exact pricing, and again before branching. True for a new incumbent."""
        if not last_resort:
            self._proof.guide = Guide(*relaxation.master.support())
            return self._dive_early(relaxation)
        if self._sample(relaxation):
            return True
        due = relaxation.node.pool is None and (
            relaxation is self._lucky or self._proof.take_dive(self._tuning.dive_growth)
        )
        self._lucky = relaxation if due and self._dive(relaxation) else None
        return self._lucky is not None

    def _dive_early(self, relaxation: Relaxation) -> bool:
        """A long root may be held up by its incumbent more than by its bound."""
        node = relaxation.node
        near = relaxation.gap < self._tuning.early_dive_gap * relaxation.master.objective
        if node.depth or node.pool is not None or node.spent < self._dive_at or not near:
            return False
        self._dive_at = self._tuning.early_dive_growth * node.spent
        return self._dive(relaxation)

    def _sample(self, relaxation: Relaxation) -> bool:
        if self._sampler is None or not self._turns.take():
            return False
        incumbent = self._proof.incumbent
        problem = selection_problem(relaxation, incumbent)
        return select(problem, "sampler", self._sampler, incumbent, self._tally, self._clock)

    def _dive(self, relaxation: Relaxation) -> bool:
        proof, node = self._proof, relaxation.node
        if not self._tuning.diving_steps:
            return False
        before, elsewhere = proof.incumbent.cost, proof.bound_elsewhere
        proof.bound_elsewhere = min(elsewhere, node.bound)  # the node itself stays open
        with self._clock.timing("diving"):
            dive(relaxation, self._columns, proof)
        proof.bound_elsewhere = elsewhere
        self._tally.rounds["heuristic"] += 1
        self._tally.found["heuristic"] += (better := proof.incumbent.cost < before)
        return better
