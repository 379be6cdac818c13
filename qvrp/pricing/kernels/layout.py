"""The arrays that the kernels share.

A label is a path from the depot. Its state is a row of 64-bit words: first a bit for each customer
that the path remembers (and may not visit), then a bit for each cut that is half used, so that the
next visit to the cut's set costs the cut's weight.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.problem.arrays import Floats, Ints

Words = NDArray[np.uint64]
Indices = NDArray[np.int32]


class Graph(NamedTuple):
    """One direction of a pricing problem."""

    costs: Floats  # [tail, head]; infinite where forbidden
    tails: Indices  # [head, k]: the tails of the arcs into a node
    in_degree: Indices
    heads: Indices  # [tail, k]: the heads of the arcs out of a node
    out_degree: Indices
    loads: Ints  # positive for every customer
    capacity: int
    width: int  # the span of loads in one bucket
    kept: Words  # [node]: the bits that survive a visit
    flipped: Words  # [node]: the bits that a visit toggles
    sticky: Words  # the bits that a visit sets instead
    weights: Floats  # by bit
    node_words: int


class Labels(NamedTuple):
    """Each node's labels, in blocks of ascending cost. Blocks follow the order of the buckets."""

    cost: Floats  # [node, slot]
    load: Ints
    state: Words  # [node, slot, word]
    parent: Ints  # slot * nodes + node
    blocks: Indices  # [node]: how many
    block_start: Indices  # [node, block]; one entry more than there are blocks
    block_least: Floats  # the least cost in this block and all before it
    block_turn: Indices  # the turn within its bucket in which the block was made
    blocks_up_to: Indices  # [node, bucket]: how many blocks this bucket and the lower ones hold
    least: Floats  # [node, bucket]: the least cost in those blocks


class Candidates(NamedTuple):
    """Labels on their way into one block."""

    cost: Floats
    load: Ints
    state: Words
    parent: Ints
    order: Indices
    counters: Ints  # indexed by WORK, FULL and TRUNCATED


class Limits(NamedTuple):
    """What a search may leave out."""

    threshold: float  # routes that cost this much are of no interest
    extend_up_to: int  # heavier labels are not extended
    guided_from: int  # from this load on, a label needs a completion among the opposite labels
    block_size: int  # the cheapest labels kept in a block; heuristic if it bites
    completions: Floats  # [node, bucket of the free capacity]: lower bounds, the node included
    stop: Ints


WORK, FULL, TRUNCATED = range(3)
