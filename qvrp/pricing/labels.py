"""The labels of one direction, and the memory that they live in."""

import math
from typing import Any

import numpy as np

from qvrp.native.compiled import aligned
from qvrp.native.instructions import LANES, LEVEL, PRICED, PRICED_WORDS
from qvrp.pricing.kernels.layout import Candidates, Graph, Labels, Legend, Memory
from qvrp.pricing.kernels.sketch import draw_legend
from qvrp.runtime.stop import TooHard

_FIRST_SLOTS = 128  # labels at a node; the arrays widen when that is too few
_CANDIDATES = 8  # for each slot of a node
_LABEL_BYTES = 57  # with its sketch and its block, beside its state and its uses
_STORES = 3  # one for each direction, and one more while they widen


class LabelStore:
    """One search after another uses the same buffers, since fresh memory is slow to touch."""

    def __init__(self, budget: int, threads: int = 1) -> None:
        self._budget, self._rooms = budget // _STORES, max(2, threads)
        self._buffers: dict[tuple[str, int], np.ndarray] = {}
        self._slots = _FIRST_SLOTS
        self.filled = 0  # buckets
        self.labels: Labels
        self._candidates: list[Candidates] = []

    @property
    def held(self) -> int:
        """In bytes. Threads' rooms count by their share, whether or not they were needed."""
        own = sum(buffer.nbytes for (_, thread), buffer in self._buffers.items() if thread < 0)
        return own and own + own * self._rooms * _CANDIDATES // len(self.labels.blocks)

    def begin(self, graph: Graph) -> None:
        """Nothing but the empty path at the depot."""
        if (slots := self._affordable(graph, self._slots, least=1)) < self._slots:
            self._slots, self._buffers = slots, {}
        self.filled, self.labels = 0, self._empty(graph, self._legend(graph.memory))
        labels = self.labels
        labels.sketches[0, 0] = labels.chunk_least[0, 0] = 0
        labels.sketches[0, 0, LEVEL].view(np.float32)[0] = -np.inf
        labels.cost[0, 0] = labels.state[0, 0] = labels.block_least[0, 0] = labels.least[0] = 0
        labels.level[0, 0], labels.uses[0, 0] = graph.axis.origin, graph.others.start
        labels.blocks[0] = labels.block_start[0, 1] = labels.blocks_below[0, 1:] = 1

    def widen(self, graph: Graph) -> None:
        """More slots, and the labels as they were before the unfinished bucket was begun."""
        self._slots = self._affordable(graph, 2 * self._slots, self._slots + 1)
        old, self._buffers = self.labels, {}
        labels = self._empty(graph, old.legend)
        for field in Labels._fields[:-1]:
            narrow = getattr(old, field)
            getattr(labels, field)[tuple(map(slice, narrow.shape))] = narrow
        labels.blocks[1:] = labels.blocks_below[1:, self.filled]
        self.labels = labels

    def seal(self) -> None:
        """Let the buckets that were not filled answer as empty ones."""
        labels, filled = self.labels, self.filled
        labels.blocks_below[:, filled + 1 :] = labels.blocks[:, None]
        labels.least[:, filled:] = labels.least[:, filled - 1, None]

    def candidates(self, threads: int) -> list[Candidates]:
        """Room for each thread."""
        size, uses, words = _CANDIDATES * self._slots, *(x.shape[2] for x in self.labels[2:4])
        for thread in range(len(self._candidates), threads):
            room = Candidates(
                cost=self._array("cost", (size,), np.float64, thread),
                level=self._array("level", (size,), np.float64, thread),
                uses=self._array("uses", (size, uses), np.float64, thread),
                state=self._array("state", (size, words), np.uint64, thread),
                parent=self._array("parent", (size,), np.int64, thread),
                flags=self._array("flags", (size, 2), np.uint64, thread),
                order=self._array("order", (2, size), np.int32, thread),
            )
            self._candidates.append(room)
        return self._candidates[:threads]

    def _affordable(self, graph: Graph, slots: int, least: int) -> int:
        label_bytes = _LABEL_BYTES + 8 * (len(graph.memory.sticky) + len(graph.others.start))
        places = len(graph.arcs.first) + self._rooms * _CANDIDATES
        slots = min(slots, self._budget // (label_bytes * places))
        if slots < least:
            raise TooHard
        return slots

    def _legend(self, memory: Memory) -> Legend:
        (nodes, words), bits = memory.added.shape, len(memory.weights)
        cuts = bits - 64 * memory.node_words
        legend = Legend(
            local=self._array("local", (nodes, words), np.uint64),
            ranks=self._array("ranks", (nodes, bits - cuts), np.uint8),
            marks=self._array("marks", (nodes, cuts), np.uint64),
            prices=self._array("prices", (nodes, PRICED_WORDS * bool(cuts)), np.float32),
        )
        draw_legend(memory, legend, np.empty(bits, np.int64), np.empty(bits))
        return legend

    def _empty(self, graph: Graph, legend: Legend) -> Labels:
        nodes, slots, buckets = len(graph.arcs.first) - 1, self._slots, graph.axis.buckets
        chunks, fields = -(-slots // LANES), PRICED + legend.prices.shape[1]
        self._candidates = []
        block_start = self._array("block_start", (nodes, slots + 1), np.int32)
        block_start[:, 0] = 0
        return Labels(
            cost=self._array("cost", (nodes, slots), np.float64),
            level=self._array("level", (nodes, slots), np.float64),
            uses=self._array("uses", (nodes, slots, len(graph.others.start)), np.float64),
            state=self._array("state", (nodes, slots, len(graph.memory.sticky)), np.uint64),
            parent=self._array("parent", (nodes, slots), np.int64),
            blocks=np.zeros(nodes, np.int32),
            block_start=block_start,
            block_least=self._array("block_least", (nodes, slots), np.float64),
            blocks_below=np.zeros((nodes, buckets + 1), np.int32),
            least=np.full((nodes, buckets), np.inf),
            bars=np.full((nodes, buckets + 1), np.inf),
            fresh=np.zeros((nodes, 2), np.int32),
            sketches=self._array("sketches", (nodes, chunks, fields, LANES), np.uint32),
            chunk_least=self._array("chunk_least", (nodes, chunks), np.float64),
            legend=legend,
        )

    def _array(self, name: str, shape: tuple[int, ...], kind: type, thread: int = -1) -> Any:
        size, key = math.prod(shape), (name, thread)
        if key not in self._buffers or len(self._buffers[key]) < size:
            self._buffers[key] = aligned(size, kind)
        return self._buffers[key][:size].reshape(shape)
