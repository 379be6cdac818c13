"""The last resort before branching: a better incumbent, from the sampler or from a dive."""

from qvrp.runtime.tally import Tally
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.samplers import Turns
from qvrp.search.primal.diving import dive
from qvrp.search.primal.selecting import select, selection_problem
from qvrp.search.state.proof import Proof
from qvrp.selection import Selector


class Improver:
    def __init__(
        self, solver: NodeSolver, proof: Proof, sampler: Selector | None, tally: Tally
    ) -> None:
        self._columns, self._tuning, self._clock = solver.columns, solver.tuning, solver.clock
        self._proof, self._sampler, self._tally = proof, sampler, tally
        self._turns = Turns(self._tuning.sampler_rounds, self._tuning.sampler_share)

    def improve(self, relaxation: Relaxation) -> bool:
        """True for a new incumbent."""
        return self._sample(relaxation) or self._dive(relaxation)

    def _sample(self, relaxation: Relaxation) -> bool:
        if self._sampler is None or not self._turns.take():
            return False
        incumbent = self._proof.incumbent
        problem = selection_problem(relaxation, incumbent)
        return select(problem, "sampler", self._sampler, incumbent, self._tally, self._clock)

    def _dive(self, relaxation: Relaxation) -> bool:
        proof, node = self._proof, relaxation.node
        if node.pool is not None or not self._tuning.diving_steps or not proof.take_dive():
            return False
        before, elsewhere = proof.incumbent.cost, proof.bound_elsewhere
        proof.bound_elsewhere = min(elsewhere, node.bound)  # the node itself stays open
        with self._clock.timing("diving"):
            dive(relaxation, self._columns, self._tuning)
        proof.bound_elsewhere = elsewhere
        self._tally.rounds["heuristic"] += 1
        self._tally.found["heuristic"] += proof.incumbent.cost < before
        return proof.incumbent.cost < before
