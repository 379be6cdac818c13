"""One node: solve the LP, price, separate, and stop when only branching will help."""

import math
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto

from qvrp.pricing.labeler import UNLIMITED, Labeler
from qvrp.runtime.stop import Stop, TooHard
from qvrp.search.node.ascent import ascend, needs_ascent
from qvrp.search.node.branching_sets import BranchingSets
from qvrp.search.node.capacity_cuts import CutGenerator
from qvrp.search.node.columns import ColumnGenerator
from qvrp.search.node.cutting import Cutter
from qvrp.search.node.data import Node
from qvrp.search.node.early_bounds import EarlyBounds
from qvrp.search.node.fleet import must_settle_fleet
from qvrp.search.node.reduction import drop_forbidden_routes, next_reduction, reduce
from qvrp.search.node.relaxation import Relaxation, Tools
from qvrp.search.node.root import root_node
from qvrp.search.node.samplers import Samplers
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings


class Stage(Enum):
    OPENING = auto()  # no exact pricing has given a bound yet
    TIGHTENING = auto()  # rounds of cuts go on, and exact pricing may stop short of a bound
    CLOSING = auto()  # cuts have ended, and exact pricing runs to its end before branching


class NodeSolver:
    """All that the work on a node is handed. It knows of no tree and no warm start."""

    def __init__(
        self,
        settings: Settings,
        proof: Proof,
        observer: Observer,
        stop: Stop,
        samplers: Samplers | None = None,
        on_work: Callable[[int], None] = lambda _: None,
    ) -> None:
        self._settings, self._proof, self._observer, self._stop = settings, proof, observer, stop
        self._on_work = on_work
        self.tuning, self.clock = settings.tuning, observer.clock
        pricer, separator = (samplers.pricer, samplers.separator) if samplers else (None, None)
        self.columns = ColumnGenerator(
            settings, pricer, observer.tallies["pricing"], self.clock, stop
        )
        self.cuts = CutGenerator(
            self.tuning, separator, observer.tallies["separation"], self.clock, stop
        )
        self.sets = BranchingSets(separator, self.tuning, observer.tallies["branching"])
        labeler = Labeler(stop, settings.options.memory_limit, settings.threads)
        self._tools = Tools(labeler, self.clock, stop, self.advance)
        self.in_hand: Relaxation | None = None  # the last one given to ``price_and_cut``

    def price_and_cut(
        self, relaxation: Relaxation, improve: Callable[[Relaxation, bool], bool]
    ) -> None:
        """Raise the node's bound until it is pruned or only branching will help.

        ``improve`` looks for a better incumbent, harder as a last resort, and tells of success.
        """
        self.in_hand, bounds = relaxation, EarlyBounds(self.columns)
        if needs_ascent(relaxation):
            with self.clock.timing("dual ascent"), suppress(TooHard):
                if lanes := self._settings.lanes:
                    from qvrp.search.node.large_root import LargeRoot

                    LargeRoot(relaxation, lanes, self._observer.tallies).climb()
                else:
                    ascend(relaxation, self.columns, bounds)
        cutter, stage = Cutter(relaxation, self.cuts), Stage.OPENING
        while True:
            try:
                drop_forbidden_routes(relaxation)
                self.columns.generate(relaxation, exactly=False, proof_under=0.0)
                if stage is Stage.OPENING:
                    bounds.if_due(relaxation, relaxation.master.duals)
                if not relaxation.pruned and cutter.add_cheap_cuts():
                    continue
                proof_under = math.inf if stage is Stage.CLOSING else next_reduction(relaxation)
                converged = self.columns.generate(relaxation, exactly=True, proof_under=proof_under)
            except TooHard:
                cutter.back_off()
                continue
            if stage is Stage.OPENING:
                stage = Stage.TIGHTENING

            relaxation.offer_solution()
            if not relaxation.pruned:
                improve(relaxation, False)
            if relaxation.pruned:
                return
            if cutter.enforce_resources():
                continue

            if reduce(relaxation):
                stage = Stage.TIGHTENING
            elif must_settle_fleet(relaxation):
                stage, relaxation.labeler.allowance = Stage.CLOSING, UNLIMITED
                if converged:
                    return
            elif cutter.tighten():
                stage = Stage.TIGHTENING
            else:
                stage = Stage.CLOSING
                if converged and not improve(relaxation, True):
                    return

    def root(self) -> Node:
        return root_node(self._settings, self._proof)

    def relax(self, node: Node) -> Relaxation:
        self._tools.labeler.allowance = UNLIMITED
        return Relaxation(node, self._settings, self._proof, self._tools)

    def rest(self) -> None:
        """Give memory back while there is no node to solve."""
        self._tools.labeler.release()
        self.in_hand = None

    def advance(self, work: int) -> None:
        """Account for work done. Here a run reports its progress, and notices that it must end."""
        self._on_work(work)
        self._stop.check()
        self._observer.report()
