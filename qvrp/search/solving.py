"""One solve: its warm start, its checkpoint and its workers, around the search of the tree."""

import logging
import math
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from qvrp.formats.atomic import check_writable
from qvrp.problem.result import Progress, Result
from qvrp.runtime.stop import TooHard
from qvrp.search.node.loop import NodeSolver
from qvrp.search.primal.improver import Improver
from qvrp.search.primal.warm_start import WarmStart, offer_single_routes
from qvrp.search.run import Run
from qvrp.search.state.horizons import horizons
from qvrp.search.state.observer import OnProgress
from qvrp.search.state.settings import Settings
from qvrp.search.tree.best_first import Tree
from qvrp.search.tree.frontier import Frontier

if TYPE_CHECKING:
    from qvrp.search.tree.checkpoint import Keeper
    from qvrp.search.tree.crews import Crew

_LINGERING_WORK = 2_000_000_000  # granted to the local search at a time,
_LINGERING_SECONDS = 0.01  # with this pause, in case it has ended


class Solving(ExitStack):
    """``search`` runs in a thread of its own. Leaving the block ends all that it started."""

    def __init__(self, settings: Settings, on_progress: OnProgress) -> None:
        super().__init__()
        self._keeper: Keeper | None = None
        self._warm_start: WarmStart | None = None
        self._solver: NodeSolver | None = None
        self._crew: tuple[Crew, bytes] | None = None
        self._work = self._ready_at = 0
        options = settings.options
        if options.certificate is not None:
            check_writable(options.certificate)
        if options.checkpoint is not None:
            from qvrp.search.tree import checkpoint

            self._keeper = checkpoint.Keeper(settings)
            self.callback(self._keeper.close)
            settings = replace(
                settings, tuning=replace(settings.tuning, pooling=self._keeper.pooling)
            )
        self.run = Run(settings, on_progress)
        self._frontier = Frontier()
        if settings.tuning.certified:
            from qvrp.search.tree.dossier import Dossier

            self._frontier.dossier = Dossier()

    def __enter__(self) -> Self:
        try:
            if self._keeper is not None:
                self._keeper.attach(self.run.proof, self._frontier)
        except BaseException:
            self.close()
            raise
        return self

    @property
    def resumed(self) -> bool:
        return self._keeper is not None and self._keeper.resumed

    def prepare(self, hopeless: bool) -> None:
        """The local search, which runs while the rest loads, and the first bound."""
        settings, proof = self.run.settings, self.run.proof
        if settings.tuning.warm_start and not (hopeless or proof.complete):
            clock, stop = self.run.observer.clock, self.run.stop
            self._warm_start = WarmStart(settings, proof, clock, stop)
            self.callback(self._warm_start.close)
        if (dossier := self._frontier.dossier) is not None:
            from qvrp.search.tree.certificate import open_dossier

            ceiling = settings.new_incumbent().cutoff
            proof.raise_bound(open_dossier(dossier, settings, ceiling, hopeless))
        else:
            self.run.draw_first_bound(hopeless)

    def search(self) -> None:
        """If the proof runs out of memory, the local search has what is left of a time limit."""
        options = self.run.settings.options
        try:
            return self._prove()
        except (TooHard, MemoryError):
            endless = (options.time_limit or math.inf) == math.inf
            if endless or options.root_only or self._warm_start is None or self._solver is None:
                raise
        self._solver.rest()
        logging.getLogger("qvrp").warning(
            "The proof has stopped at the memory limit. The search for better routes goes on."
        )
        while not self.run.proof.complete:
            self._solver.advance(_LINGERING_WORK)
            time.sleep(_LINGERING_SECONDS)
        return None

    def _prove(self) -> None:
        run, frontier = self.run, self._frontier
        settings, proof, observer, stop = run.settings, run.proof, run.observer, run.stop
        if settings.options.cluster is not None:
            self._start_crew()
        solver = NodeSolver(settings, proof, observer, stop, run.samplers, self._on_work)
        self._solver, tally = solver, observer.tallies["selection"]
        improver = Improver(solver, proof, run.samplers.selector, tally)
        tree = Tree(frontier, solver, improver, proof, observer, self._hire, stop)
        # The local search has its head start now, so what would take time later is free.
        _ = settings.lanes or settings.resources(0)
        for model in (Progress, Result):
            model.model_rebuild()
        solver.advance(0)
        if len(frontier):
            tree.search()
        for _ in horizons(settings.network, proof):
            if frontier.dossier is not None:
                frontier.dossier.begin_tree()
            frontier.add([solver.root()])
            if settings.options.root_only:
                from qvrp.search.price_and_branch import price_and_branch

                if (root := frontier.take(math.inf)) is not None:
                    price_and_branch(root, solver, improver, proof, tally, stop)
                    frontier.replace(root, [], root.described_steps())
            else:
                tree.search()

    def take_what_was_found(self) -> None:
        """After a stop: the warm start's best, or else a route for each customer."""
        incumbent = self.run.proof.incumbent
        if self._warm_start is not None:
            self._warm_start.deliver()
        if self.run.settings.tuning.warm_start and incumbent.cost == math.inf:
            offer_single_routes(incumbent)

    def certify(self, result: Result) -> None:
        path, dossier = self.run.settings.options.certificate, self._frontier.dossier
        if path is not None and dossier is not None:
            from qvrp.search.tree.certificate import write_certificate

            unfinished = list(self._frontier.taken.copy().values())
            write_certificate(path, result, self.run.proof.incumbent, dossier, unfinished)

    def _on_work(self, work: int) -> None:
        self._work += work
        if self._warm_start is not None:
            self._warm_start.advance(work)
        if self._keeper is not None and self._solver is not None:
            self._keeper.note(self._solver.in_hand)

    def _hire(self) -> "tuple[Crew, bytes] | None":
        """Processes take a while to start. A small proof does without them, and a larger one
        solves its first nodes here meanwhile. A long one waits, as its nodes take longer still."""
        settings, least = self.run.settings, self.run.settings.tuning.parallel_from_work
        is_large = self._work >= settings.tuning.small_proof * least
        if self._crew is None and is_large and settings.workers > 1:
            self._start_crew()
            is_long = self._work >= settings.tuning.long_proof * least
            self._ready_at = 0 if is_long else self._work + least
        ready = self._crew and self._crew[0].size and self._work >= self._ready_at
        return self._crew if ready else None

    def _start_crew(self) -> None:
        from qvrp.search.tree.crews import ClusterCrew, LocalCrew
        from qvrp.search.tree.worker import packed

        settings = self.run.settings
        if (address := settings.options.cluster) is not None:
            crew = ClusterCrew(address, self.run.stop, settings.options.time_limit)
            self._crew = crew, packed(settings, sharers=1)
        else:
            self._crew = LocalCrew(settings.workers), packed(settings, settings.workers)
        self.callback(self._crew[0].close)
