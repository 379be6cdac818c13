"""All that the nodes of one run share."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from qvrp.problem import Instance, Route
from qvrp.search.incumbent import Incumbent
from qvrp.search.options import Options
from qvrp.search.result import Progress
from qvrp.search.samplers import Samplers, Turns
from qvrp.search.tuning import Tuning
from qvrp.search.warm_start import WarmStart
from qvrp.stop import Stop
from qvrp.tally import Tally
from qvrp.tolerances import REDUCED_COST, ROUNDING_MARGIN

_PROGRESS_SECONDS = 0.25

# PyVRP's pace: this many iterations for each customer come before the first LP, and then one for
# every so much work of the solver. It is a little slower than PyVRP is, so the solver seldom waits.
_HEAD_START = 10
_WORK_PER_ITERATION = 32_000


class Run:
    def __init__(
        self,
        instance: Instance,
        options: Options,
        tuning: Tuning,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.started = time.perf_counter()
        self.instance = instance
        self.options = options
        self.tuning = tuning
        self.stop = Stop()
        self.incumbent = Incumbent(instance)
        self.warm_start: WarmStart | None = None
        self.samplers = Samplers(options)
        self.pricing, self.separation = Tally(), Tally()
        self.pricing_turns = Turns(tuning.sampler_rounds, tuning.sampler_share)
        self.separation_turns = Turns(tuning.sampler_rounds, tuning.sampler_share)
        self.seconds_by_part: defaultdict[str, float] = defaultdict(float)

        self.nodes = 0
        self.open_nodes = 0
        self.next_dive = 1  # a count of nodes
        self.bound_elsewhere = math.inf  # of the open nodes but the one in hand
        self.lower_bound = 0.0  # on the solutions under the cutoff
        self.history: list[Progress] = []
        self._on_progress = on_progress
        self._reporting = threading.RLock()
        self._clock = threading.Lock()
        self._work = 0

        round_trips = instance.distances[0, 1:] + instance.distances[1:, 0]
        typical = float(np.median(round_trips)) or float(instance.distances.mean()) or 1.0
        self.lp_unit = 2.0 ** round(math.log2(typical / 100))
        self.tolerance = REDUCED_COST * typical
        if instance.integer_costs:  # or large costs would blur the last unit
            sharp = ROUNDING_MARGIN / instance.customers
            self.tolerance = min(self.tolerance, max(sharp, self.tolerance / 1000))

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Time within a part that is itself timed counts for that outer part alone."""
        start, outermost = time.perf_counter(), self._clock.acquire(blocking=False)
        try:
            yield
        finally:
            if outermost:
                self.seconds_by_part[part] += time.perf_counter() - start
                self._clock.release()

    def advance(self, work: int) -> None:
        """Account for work done, and take the solutions that are due by now."""
        self._work += work
        if self.warm_start is not None:
            customers = self.instance.customers
            pace = _WORK_PER_ITERATION * (1 + customers / 200)
            due = min(_HEAD_START * customers, 1000) + self._work / pace
            with self.timing("warm start"):
                self.offer(self.warm_start.found_by(due))
        self.stop.check()
        self.report()

    def offer(self, routes: list[Route] | tuple[Route, ...] | None) -> None:
        with self._reporting:
            if routes and self.incumbent.offer(routes):
                self.report(new_incumbent=True)

    def raise_bound(self, node_bound: float) -> None:
        self.lower_bound = max(self.lower_bound, min(node_bound, self.bound_elsewhere))

    def snapshot(self) -> Progress:
        cost, routes = self.incumbent.best
        bound = self.incumbent.rounded(self.lower_bound) if routes else self.lower_bound
        bound = bound if routes else min(bound, self.incumbent.cutoff)
        return Progress(
            seconds=self.seconds,
            lower_bound=bound,
            cost=cost if routes else None,
            gap=((cost - bound) / cost if cost else 0.0) if routes else None,
            nodes=self.nodes,
            open_nodes=self.open_nodes,
            routes=routes or None,
        )

    def report(self, new_incumbent: bool = False, last: bool = False) -> None:
        """Tell the caller how things stand. After the last report, nothing more is told."""
        with self._reporting:
            latest = self.history[-1].seconds if self.history else -math.inf
            # Reports thin out as the run goes on, which keeps the history short.
            if not (new_incumbent or last) and self.seconds < 1.01 * latest + _PROGRESS_SECONDS:
                return
            progress = self.snapshot()
            self.history.append(progress.model_copy(update={"routes": None}))
            if self._on_progress is not None:
                self._on_progress(progress if new_incumbent else self.history[-1])
            if last:
                self._on_progress = None
