"""Packs neighbourhoods and cuts into the bits of a label's state."""

import numpy as np
from numpy.typing import NDArray

from qvrp.pricing.kernels.layout import Memory, Words
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats


def build_memory(problem: PricingProblem, neighbours: Bools) -> Memory:
    """Node v lets a path go on remembering ``neighbours[v]``.

    A reward is paid at every visit to its set and taken back at each visit but the first, so that
    rewards and penalties alike are weights that a label risks. The heaviest get the lowest bits,
    which ends most dominance tests early.
    """
    nodes, rewards = len(problem.demands), len(problem.rewards)
    weights = np.concatenate([problem.rewards, problem.penalties])
    wholes = np.concatenate([np.full(rewards, 2), problem.wholes])
    steps = np.vstack([problem.reward_sets, problem.steps]).T
    kept = np.vstack([np.ones_like(problem.reward_sets), problem.penalty_memories]).T
    order = np.argsort(-weights, kind="stable")
    halves, finer = order[wholes[order] == 2], order[wholes[order] > 2]
    itself = np.diag(np.arange(nodes) > 0)
    node_words = -(-nodes // 64)
    bit_words = node_words + -(-len(halves) // 64)
    words = [_bits(neighbours), _bits(kept[:, halves]), _fours(15 * kept[:, finer])]
    masks = np.hstack(words)[None]
    if len(problem.penalty_arcs):
        masks = _by_arc(
            masks[0], problem.penalty_arcs, halves - rewards, finer - rewards, node_words
        )

    by_bit = np.zeros(64 * masks.shape[2])
    by_bit[64 * node_words + np.arange(len(halves))] = weights[halves]
    by_bit[64 * bit_words + 4 * np.arange(len(finer)) + 3] = weights[finer]
    padding = np.full(-len(finer) % 16, 7)  # a whole that unused places never reach
    sticky = [
        _bits(np.arange(nodes)[None] > 0),
        _bits(halves[None] < rewards),
        _fours(np.append(wholes[finer], padding)[None]),
    ]
    return Memory(
        kept=masks,
        added=np.hstack([_bits(itself), _bits(steps[:, halves] > 0), _fours(steps[:, finer])]),
        sticky=np.hstack(sticky)[0],
        weights=by_bit,
        node_words=node_words,
        bit_words=bit_words,
    )


def arc_costs(problem: PricingProblem) -> Floats:
    """With the rewards of every visit, and infinite where an arc is not allowed."""
    costs = np.where(problem.allowed, problem.arc_costs, np.inf)
    if len(problem.rewards):
        rewards = problem.rewards @ problem.reward_sets
        costs -= (rewards[:, None] + rewards) / 2
    return costs


def _by_arc(
    by_node: Words,
    arcs: NDArray[np.int64],
    halves: NDArray[np.int64],
    finer: NDArray[np.int64],
    first: int,
) -> Words:
    """The masks of the nodes, and the bits of each cut along its remembered edges."""
    masks = np.repeat(by_node[None], len(by_node), axis=0)
    cuts = max(halves.max(initial=-1), finer.max(initial=-1)) + 1
    places, bits = np.zeros(cuts, np.int64), np.ones(cuts, np.uint64)
    places[halves[halves >= 0]] = 64 * first + np.flatnonzero(halves >= 0)
    places[finer] = 64 * (first + -(-len(halves) // 64)) + 4 * np.arange(len(finer))
    bits[finer] = 15
    cut, one, other = arcs.T
    shifted = (bits << (places % 64).astype(np.uint64))[cut]
    np.bitwise_or.at(masks, (one, other, places[cut] // 64), shifted)
    np.bitwise_or.at(masks, (other, one, places[cut] // 64), shifted)
    return masks


def _bits(flags: Bools) -> Words:
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def _fours(counts: NDArray[np.integer]) -> Words:
    padded = np.zeros((len(counts), -(-counts.shape[1] // 16) * 16), np.uint8)
    padded[:, : counts.shape[1]] = counts
    return np.ascontiguousarray(padded[:, ::2] | padded[:, 1::2] << 4).view("<u8").astype(np.uint64)
