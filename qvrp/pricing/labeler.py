"""Run the labeling kernels: both directions, the cores, limits, and routes out of labels."""

from typing import NamedTuple

import numpy as np

from qvrp.pricing.graph import Graphs
from qvrp.pricing.kernels.buckets import fill_buckets
from qvrp.pricing.kernels.join import Share, join, trace
from qvrp.pricing.kernels.layout import FULL, TRUNCATED, WORK, Graph, Job, Labels, Limits
from qvrp.pricing.labels import LabelStore
from qvrp.problem import Route
from qvrp.problem.arrays import Ints, canonical, to_routes
from qvrp.runtime.cores import side_by_side
from qvrp.runtime.stop import Stop, TooHard

UNLIMITED = 2**62

# A unit of work is one comparison of labels. A bucket with this much is worth more threads.
_THREAD_WORK = 150_000


class Found(NamedTuple):
    """Routes under the threshold, the cheapest first."""

    routes: list[Route]
    costs: list[float]
    exhaustive: bool  # then no route is cheaper than the first
    lean: float  # the forward search's share of the work


class Labeler:
    """Bucketed bidirectional labeling. ``work`` is a running count that no clock affects.

    The routes that it finds do not depend on the number of threads.
    """

    def __init__(self, stop: Stop, megabytes: int = 1024, threads: int = 1) -> None:
        self.stop = stop
        self.bytes = megabytes * 2**20
        self.threads = threads
        self.work = 0
        self.allowance = UNLIMITED  # of work, for one search in one direction
        self.stores = LabelStore(self.bytes), LabelStore(self.bytes)
        self._truncated = False

    def limits(
        self,
        graph: Graph,
        threshold: float = 0.0,
        block_size: int = UNLIMITED,
        margin: float = np.inf,
    ) -> Limits:
        unbounded = np.full((len(graph.arcs.first) - 1, graph.axis.buckets), -np.inf)
        return Limits(float(threshold), False, block_size, float(margin), unbounded, self.stop.flag)

    def cheapest_routes(self, graphs: Graphs, limits: Limits, wanted: int) -> Found:
        """Grow both directions to the middle and join them. The routes cross it at many nodes."""
        self._truncated = limits.margin < np.inf
        forward, backward, works = self.halves(graphs, limits)
        nodes = len(forward.blocks)
        costs = np.full((nodes, 1 + min(2 * wanted // nodes, 7)), limits.threshold)
        ends = np.zeros((*costs.shape, 2), np.int64)
        parts = self.threads if sum(works) > 2 * _THREAD_WORK else 1

        def join_part(part: int) -> int:
            share = Share(
                part, parts, np.empty(forward.uses.shape[2] + 16)[: forward.uses.shape[2]]
            )
            return join(
                graphs.forward, forward, backward, limits, graphs.middle, share, costs, ends
            )

        self.work += sum(side_by_side(join_part, parts, parts))
        self.stop.check()
        heads, ranks = np.nonzero(costs < limits.threshold)
        order = np.lexsort((costs[heads, ranks], ranks))[: 2 * wanted]
        heads, ranks = heads[order], ranks[order]
        routes: dict[Route, float] = {}
        traced = _routes(forward, backward, ends[heads, ranks])
        for route, cost in zip(traced, costs[heads, ranks].tolist(), strict=True):
            if len(routes) < wanted:
                routes.setdefault(canonical(route, graphs.symmetric), cost)
        ranked = sorted(routes, key=routes.__getitem__)
        lean = (works[0] + 1) / (sum(works) + 2)
        return Found(ranked, sorted(routes.values()), not self._truncated, lean)

    def halves(self, graphs: Graphs, limits: Limits) -> tuple[Labels, Labels, list[int]]:
        """The labels of each direction up to the middle, and the work of each."""
        sides = graphs.sides
        ends, works = (graphs.middle, graphs.forward.axis.buckets - graphs.middle), []
        for graph, store, end in zip(sides, self.stores, ends, strict=False):
            before = self.work
            store.begin(graph)
            self.grow(graph, store, limits, end)
            works.append(self.work - before)
        return self.stores[0].labels, self.stores[len(sides) - 1].labels, works

    def grow(
        self, graph: Graph, store: LabelStore, limits: Limits, end: int, guide: Labels | None = None
    ) -> None:
        """Go on to fill the buckets before ``end``."""
        start, busy = self.work, False
        while store.filled < end:
            counters = self._fill(graph, store, limits, end, guide or store.labels, busy)
            self.stop.check()
            self._truncated |= bool(counters[TRUNCATED])
            if counters[FULL]:
                store.widen(graph)
                continue
            busy = counters[WORK] > _THREAD_WORK and self.threads > 1
            if self.work - start > self.allowance:
                self.work = start + self.allowance
                raise TooHard
        store.seal()

    def _fill(
        self, graph: Graph, store: LabelStore, limits: Limits, end: int, guide: Labels, busy: bool
    ) -> Ints:
        """One busy bucket on all threads, or else buckets until one turns out busy."""
        rooms, first = store.candidates(self.threads if busy else 1), store.filled

        def fill(job: Job) -> int:
            return fill_buckets(graph, store.labels, guide, limits, rooms[job.part], job)

        if busy:
            side_by_side(
                lambda k: fill(Job(first, first + 1, 0, k, len(rooms), 0)), len(rooms), len(rooms)
            )
        if not any(room.counters[FULL] for room in rooms):
            last = first + 1 if busy else end
            enough = _THREAD_WORK if self.threads > 1 else min(self.allowance // 64, 10**7)
            store.filled = fill(Job(first, last, int(busy), 0, 1, enough))
        counters: Ints = np.sum([room.counters for room in rooms], axis=0)
        for room in rooms:
            room.counters[:] = 0
        if not (busy and counters[FULL]):  # the bucket is begun again
            self.work += int(counters[WORK])
        return counters


def _routes(forward: Labels, backward: Labels, ends: Ints) -> list[Route]:
    table = np.zeros((len(ends), 48), np.int16)
    if (width := trace(forward.parent, backward.parent, ends, table)) > table.shape[1]:
        table = np.zeros((len(ends), width), np.int16)
        trace(forward.parent, backward.parent, ends, table)
    return to_routes(table[:, :width])
