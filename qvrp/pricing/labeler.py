"""Run the labeling kernels: memory, both cores, limits, and routes out of labels."""

from typing import NamedTuple

import numpy as np

from qvrp.pricing.graph import bucket_count, reverse
from qvrp.pricing.kernels.buckets import fill_bucket
from qvrp.pricing.kernels.join import join
from qvrp.pricing.kernels.layout import (
    FULL,
    TRUNCATED,
    WORK,
    Candidates,
    Graph,
    Labels,
    Limits,
)
from qvrp.problem import Route
from qvrp.problem.arrays import Floats, canonical
from qvrp.runtime.cores import on_both_cores
from qvrp.runtime.stop import Stop, TooHard

UNLIMITED = 2**62

# A unit of work is one comparison of labels. A bucket with this much is worth a second thread.
_THREAD_WORK = 150_000

_FIRST_SLOTS = 128  # labels at a node; the arrays widen when that is too few


class Found(NamedTuple):
    """Routes of negative reduced cost, the cheapest first."""

    routes: list[Route]
    costs: list[float]
    exhaustive: bool  # then no route is cheaper than the first


class Labeler:
    """Bucketed bidirectional labeling. ``work`` is a running count that no clock affects."""

    def __init__(self, stop: Stop, megabytes: int = 1024) -> None:
        self.stop = stop
        self.bytes = megabytes * 2**20
        self.work = 0
        self.allowance = UNLIMITED  # of work, for one search in one direction

    def limits(self, graph: Graph, threshold: float = 0.0, block_size: int = UNLIMITED) -> Limits:
        """The limits of a search up to half of the capacity."""
        unbounded = np.full((len(graph.loads), bucket_count(graph)), -np.inf)
        half = graph.capacity // 2
        return Limits(float(threshold), half, UNLIMITED, block_size, unbounded, self.stop.flag)

    def cheapest_routes(
        self, graph: Graph, symmetric: bool, limits: Limits, wanted: int, bounded: bool = False
    ) -> Found:
        """Grow both directions to half the capacity and join them. By symmetry one serves both."""
        work = self.work
        forward, exhaustive = self._grow_half(graph, symmetric, limits, bounded)
        backward = forward
        if not symmetric:
            backward, also = self._grow_half(reverse(graph), symmetric, limits, bounded)
            exhaustive &= also

        def join_half(parity: int) -> list[tuple[float, int, int]]:
            costs, ends = np.empty(4 * wanted), np.empty((4 * wanted, 2), np.int64)
            count = join(graph, forward, backward, limits, parity, costs, ends)
            return list(zip(costs[:count].tolist(), *ends[:count].T.tolist(), strict=True))

        halves = on_both_cores(join_half, self.work - work > 2 * _THREAD_WORK)
        self.stop.check()
        routes: dict[Route, float] = {}
        for cost, tail, head in sorted(halves[0] + halves[1]):
            route = _path(forward, tail)[::-1] + _path(backward, head)
            routes.setdefault(canonical(route, symmetric), cost)
            if len(routes) == wanted:
                break
        return Found(list(routes), list(routes.values()), exhaustive)

    def _grow_half(
        self, graph: Graph, symmetric: bool, limits: Limits, bounded: bool
    ) -> tuple[Labels, bool]:
        if bounded:
            limits = limits._replace(completions=self.completion_bounds(graph, symmetric))
        return self.grow(graph, limits)

    def completion_bounds(self, graph: Graph, symmetric: bool) -> Floats:
        """Lower bounds on the way home from each node: labeling backwards without the cuts,
        which can only add to a route's cost."""
        words = graph.node_words
        relaxed = (graph if symmetric else reverse(graph))._replace(
            kept=np.ascontiguousarray(graph.kept[:, :words]),
            flipped=np.ascontiguousarray(graph.flipped[:, :words]),
            sticky=graph.sticky[:words],
        )
        return self.grow(relaxed, self.limits(relaxed)._replace(extend_up_to=UNLIMITED))[0].least

    def grow(
        self, graph: Graph, limits: Limits, opposite: Labels | None = None
    ) -> tuple[Labels, bool]:
        """All labels of one direction, and whether none was dropped for lack of room in a block."""
        heavy = np.flatnonzero(graph.loads >= graph.width)
        light = np.flatnonzero(graph.loads < graph.width)[1:]
        labels = _first_labels(graph, self._affordable(graph, _FIRST_SLOTS, least=1))
        scratch = [_candidates(labels), _candidates(labels)]
        start, exhaustive, work = self.work, True, 0

        def fill(side: int, nodes: np.ndarray) -> None:
            guide = labels if opposite is None else opposite
            fill_bucket(graph, labels, guide, limits, scratch[side], bucket, nodes)

        last = min(limits.extend_up_to + int(graph.loads.max()), graph.capacity) // graph.width
        bucket = 0
        while bucket <= last:
            if work > _THREAD_WORK:
                on_both_cores(lambda side: fill(side, heavy[side::2].copy()))
            else:
                fill(0, heavy)
            if len(light):
                fill(0, light)
            self.stop.check()
            counters = (scratch[0].counters + scratch[1].counters).tolist()
            scratch[0].counters[:] = scratch[1].counters[:] = 0
            if counters[FULL]:
                slots = labels.cost.shape[1]
                labels = _widened(labels, self._affordable(graph, 3 * slots, slots + 1), bucket)
                scratch = [_candidates(labels), _candidates(labels)]
                continue
            exhaustive &= not counters[TRUNCATED]
            work = counters[WORK]
            self.work += work
            if self.work - start > self.allowance:
                raise TooHard
            bucket += 1
        labels.blocks_up_to[:, bucket:] = labels.blocks[:, None]
        labels.least[:, bucket:] = labels.least[:, last, None]
        return labels, exhaustive

    def _affordable(self, graph: Graph, slots: int, least: int) -> int:
        """As many of ``slots`` a node as memory allows. Up to four sets of labels live at once."""
        label_bytes = 40 + 8 * len(graph.sticky)
        slots = min(slots, self.bytes // (4 * label_bytes * (len(graph.loads) + 2 * _CANDIDATES)))
        if slots < least:
            raise TooHard
        return slots


_CANDIDATES = 16  # for each slot of a node


def _empty_labels(nodes: int, slots: int, words: int, buckets: int) -> Labels:
    block_start = np.empty((nodes, slots + 1), np.int32)
    block_start[:, 0] = 0
    return Labels(
        cost=np.empty((nodes, slots)),
        load=np.empty((nodes, slots), np.int64),
        state=np.empty((nodes, slots, words), np.uint64),
        parent=np.empty((nodes, slots), np.int64),
        blocks=np.zeros(nodes, np.int32),
        block_start=block_start,
        block_least=np.empty((nodes, slots)),
        block_turn=np.empty((nodes, slots), np.int32),
        blocks_up_to=np.zeros((nodes, buckets), np.int32),
        least=np.full((nodes, buckets), np.inf),
    )


def _first_labels(graph: Graph, slots: int) -> Labels:
    """Nothing but the empty path at the depot."""
    labels = _empty_labels(len(graph.loads), slots, len(graph.sticky), bucket_count(graph))
    for column in (labels.cost, labels.load, labels.state, labels.block_least, labels.block_turn):
        column[0, 0] = 0
    labels.blocks[0] = labels.block_start[0, 1] = labels.blocks_up_to[0] = 1
    labels.least[0] = 0.0
    return labels


def _widened(labels: Labels, slots: int, bucket: int) -> Labels:
    """A copy with more slots, as it was before ``bucket`` was begun."""
    nodes, _, words = labels.state.shape
    wider = _empty_labels(nodes, slots, words, labels.least.shape[1])
    for field in Labels._fields:
        old = getattr(labels, field)
        getattr(wider, field)[tuple(map(slice, old.shape))] = old
    wider.blocks[1:] = labels.blocks_up_to[1:, bucket - 1] if bucket else 0
    wider.blocks_up_to[1:, bucket], wider.least[1:, bucket] = 0, np.inf
    return wider


def _candidates(labels: Labels) -> Candidates:
    _, slots, words = labels.state.shape
    size = _CANDIDATES * slots
    return Candidates(
        cost=np.empty(size),
        load=np.empty(size, np.int64),
        state=np.empty((size, words), np.uint64),
        parent=np.empty(size, np.int64),
        order=np.empty(size, np.int32),
        counters=np.zeros(3, np.int64),
    )


def _path(labels: Labels, label: int) -> Route:
    """The customers of a label, from its node back to the depot."""
    nodes, path, parent = len(labels.blocks), [], labels.parent.item
    while label:
        slot, node = divmod(label, nodes)
        path.append(node)
        label = parent(node, slot)
    return tuple(path)
