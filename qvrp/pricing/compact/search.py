"""Run compact labeling over a graph, and get the best route through each customer."""

import math
import mmap
from typing import Any, NamedTuple

import numpy as np

from qvrp.pricing.compact.join import Meeting, join, trace
from qvrp.pricing.compact.lanes import CLASSES, Lanes
from qvrp.pricing.compact.sweep import (
    CELLS,
    CLOSES,
    OLDER,
    OPENS,
    TOO_MANY,
    Effort,
    Labels,
    Near,
    Room,
    Way,
    Whole,
    sweep,
)
from qvrp.pricing.labeler import Labeler
from qvrp.problem.arrays import Bools, Floats, RouteTable
from qvrp.runtime.stop import TooHard

_FIRST_SLOTS = 16_100  # no power of two, or the nodes would compete for the same lines of the cache
_SLOT_BYTES = 36
_SPARE_SLOTS = 4  # times the mean number of labels that a node may have
_CANDIDATES = 8  # for each slot of a node
_ZONES = 3  # routes through one customer


class Found(NamedTuple):
    table: RouteTable
    costs: Floats


class Rough(NamedTuple):
    """How a heuristic search leaves labels out; see ``Effort``."""

    slack: float
    margin: float


def packed(neighbours: Bools) -> Near:
    """None may have more than 15 beside itself."""
    nodes, members = np.nonzero(neighbours[1:, 1:] & ~np.eye(len(neighbours) - 1, dtype=np.bool_))
    places = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    near = Near(
        np.zeros((len(neighbours), places.max(initial=-1) + 1), np.int16),
        np.zeros(neighbours.shape, np.int16),
    )
    near.members[nodes + 1, places], near.bits[nodes + 1, members + 1] = members + 1, 1 << places
    return near


class Search:
    """It shares a labeler's memory limit and count of work, and keeps buffers of its own."""

    def __init__(self, labeler: Labeler) -> None:
        self._labeler, self._slots = labeler, _FIRST_SLOTS
        self._buffers: dict[int, tuple[Floats, Floats, Whole]] = {}

    def routes(
        self,
        lanes: Lanes,
        ways: list[Way],
        near: Near,
        threshold: float,
        rough: Rough | None = None,
    ) -> Found:
        """Those under a threshold. One way serves as both on a symmetric problem.

        A search with a slack grows whole routes, and any other stops at the middle. One that is not
        ``rough`` finds the cheapest route over these arcs.
        """
        labeler, total = self._labeler, lanes.axis.total
        slack, margin = rough or (0.0, np.inf)
        middle = total if slack else total // 2
        shape = len(near.bits), CLASSES + 1 if lanes.second else 1, 2 ** near.members.shape[1]
        most = (labeler.bytes - 8 * math.prod(shape)) // (len(ways) * _SLOT_BYTES)
        effort = Effort(middle, slack, margin, most, labeler.stop.flag)
        grown = [self._grow(side, way, near, effort, shape) for side, way in enumerate(ways)]
        back, home = ways[-1], np.full(len(near.bits), -1)
        direct = np.flatnonzero(back.tail == 0)
        heads = np.searchsorted(back.first, direct, side="right") - 1
        home[heads] = np.maximum(back.leg[direct], back.limits[heads, OPENS])
        use_total = lanes.second.total if lanes.second else 0
        meeting = Meeting(total, use_total, -1 if slack else middle, home, labeler.stop.flag)
        costs = np.full((len(home), _ZONES), float(threshold))
        ends = np.zeros((*costs.shape, 2), np.int64)
        labeler.work += join(grown[0], grown[-1], meeting, costs, ends)
        labeler.stop.check()
        found = costs < threshold
        meetings = np.column_stack([np.nonzero(found)[0], ends[found]])
        width = trace(grown[0], grown[-1], meetings, np.zeros((len(meetings), 0), np.int16))
        trace(grown[0], grown[-1], meetings, table := np.zeros((len(meetings), width), np.int16))
        return Found(table, costs[found])

    def _grow(
        self, side: int, way: Way, near: Near, effort: Effort, shape: tuple[int, int, int]
    ) -> Labels:
        labeler = self._labeler
        widest = min(_SPARE_SLOTS * labeler.bytes // (2 * _SLOT_BYTES), 2**31 - 1) // shape[0]
        while effort.most > 0:
            labels = self._empty(side, way, slots := max(1, min(self._slots, widest)))
            room = Room(
                best=np.full(shape, np.inf),
                lowest=np.full(shape[:2], np.inf),
                newest=np.full(shape[:2], -1, np.int32),
                idle=np.full(len(way.tail), -1, np.int32),
                awake=np.empty(shape[0], np.uint32),
                cost=np.empty(_CANDIDATES * slots),
                parts=np.empty((_CANDIDATES * slots, OLDER), np.int32),
                order=np.empty((2, _CANDIDATES * slots), np.int32),
            )
            work = sweep(way, near, labels, room, effort)
            labeler.stop.check()
            if work >= 0:
                labeler.work += work + room.best.size // 2
                return labels
            if work == TOO_MANY or slots >= widest:
                break
            self._slots *= 4
        self._buffers, self._slots = {}, _FIRST_SLOTS
        raise TooHard

    def _empty(self, side: int, way: Way, slots: int) -> Labels:
        """Nothing but the empty path at the depot."""
        nodes = len(way.limits)
        if side not in self._buffers or self._buffers[side][0].shape[1] != slots:
            self._buffers.pop(side, None)
            cost, least = (_untouched((nodes, slots), np.float64) for _ in range(2))
            self._buffers[side] = cost, least, _untouched((nodes, slots, OLDER + 1), np.int32)
        opens, closes = way.limits[:, OPENS], way.limits[:, CLOSES]
        labels = Labels(
            *self._buffers[side],
            held=np.zeros(nodes, np.int64),
            front=np.where(opens <= closes, opens - 1, 2 * way.top + way.tick),
            bottom=np.full(nodes, np.inf),
            below=np.zeros((CELLS, nodes), np.int32),
            cheapest=np.full((CELLS, nodes), np.inf),
        )
        labels.cost[0, 0] = labels.parts[0, 0] = labels.cheapest[:, 0] = labels.bottom[0] = 0
        labels.front[0] = way.top
        labels.held[0] = labels.below[1:, 0] = 1
        return labels


def _untouched(shape: tuple[int, ...], kind: type) -> Any:
    """Most nodes fill few of their slots. Numpy would ask for huge pages, which hold them all."""
    try:
        pages = mmap.mmap(-1, math.prod(shape) * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY)
    except OSError:
        raise TooHard from None
    return np.frombuffer(pages, kind).reshape(shape)
