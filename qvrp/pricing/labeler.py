"""Run the labeling kernels: both directions, the cores, limits, and routes out of labels."""

import time
from typing import NamedTuple

import numpy as np

from qvrp.pricing.graph import Graphs
from qvrp.pricing.kernels.join import Share, join, trace
from qvrp.pricing.kernels.layout import FULL, OVER, TICKET, TRUNCATED, WORK, Graph, Labels, Limits
from qvrp.pricing.kernels.sweep import BUCKET, fill_buckets
from qvrp.pricing.labels import LabelStore
from qvrp.problem import Route
from qvrp.problem.arrays import Ints, canonical, to_routes
from qvrp.runtime.cores import side_by_side
from qvrp.runtime.machine import trim_heap
from qvrp.runtime.stop import Stop, TooHard

UNLIMITED = 2**62

# A unit of work is one comparison of labels or sketches. After this many, more threads join in.
_THREAD_WORK = 100_000
_JOIN_THREAD_WORK = 2_000_000  # a join takes far less than the halves that it joins
_MOST_AT_HEAD = 8  # routes that cross the middle at one node; more would be much alike
_USUAL_WIDTH = 48  # of a table of routes, which is made again if one is longer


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
        self._truncated = False
        self.stores = self._new_stores()

    def release(self) -> None:
        """Give the labels' memory back."""
        held, self.stores = self.bytes - self.spare, self._new_stores()
        if held > self.bytes // 16:
            trim_heap()

    def _new_stores(self) -> tuple[LabelStore, LabelStore]:
        return LabelStore(self.bytes, self.threads), LabelStore(self.bytes, self.threads)

    @property
    def spare(self) -> int:
        """The bytes that the labels leave to other work, until the next search."""
        return max(self.bytes // 3, self.bytes - sum(store.held for store in self.stores))

    def helper(self) -> "Labeler":
        """One for each thread, to work beside this one within its limit."""
        return Labeler(self.stop, max(1, self.spare // self.threads >> 20))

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
        costs = np.full((nodes, min(1 + 2 * wanted // nodes, _MOST_AT_HEAD)), limits.threshold)
        ends = np.zeros((*costs.shape, 2), np.int64)
        parts = self.threads if sum(works) > _JOIN_THREAD_WORK else 1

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
        start = self.work
        while store.filled < end:
            spent = self.work - start
            threads = self.threads if spent > _THREAD_WORK else 1
            enough = (
                self.allowance if threads == self.threads else min(self.allowance, _THREAD_WORK)
            )
            board = _fill(graph, store, limits, end, guide, threads, enough - spent)
            self.stop.check()
            self.work += int(board[WORK])
            self._truncated |= bool(board[TRUNCATED])
            if self.work - start > self.allowance:
                self.work = start + self.allowance
                raise TooHard
            if board[FULL]:
                store.widen(graph)
        store.seal()


def _fill(
    graph: Graph,
    store: LabelStore,
    limits: Limits,
    end: int,
    guide: Labels | None,
    threads: int,
    enough: int,
) -> Ints:
    labels, rooms, board = store.labels, store.candidates(threads), np.zeros(OVER + 1, np.int64)
    board[TICKET] = store.filled * BUCKET

    def take_part(thread: int) -> None:
        while not fill_buckets(
            graph, labels, guide or labels, limits, rooms[thread], board, end, enough
        ):
            time.sleep(0)

    side_by_side(take_part, threads, threads)
    store.filled = int(board[TICKET]) // BUCKET
    return board


def _routes(forward: Labels, backward: Labels, ends: Ints) -> list[Route]:
    table = np.zeros((len(ends), _USUAL_WIDTH), np.int16)
    if (width := trace(forward.parent, backward.parent, ends, table)) > table.shape[1]:
        table = np.zeros((len(ends), width), np.int16)
        trace(forward.parent, backward.parent, ends, table)
    return to_routes(table[:, :width])
