"""The controls that are mere dice: coins, sparse bits, one-hot groups and a circuit's start.

On a small QUBO their chances are summed over all states, so that no cap on shots blurs them.
"""

from collections.abc import Sequence

import numpy as np

from qvrp.problem.arrays import Bools
from qvrp.study.compare.design.ladder import COINS, GROUPS, SPARSE
from qvrp.study.compare.experiments.ladder.freezing import Frozen
from qvrp.study.compare.experiments.ladder.shots import ENOUGH_HITS
from qvrp.study.compare.storage.records import Count
from qvrp_backends.dice import Dice
from qvrp_backends.qaoa.initial import initial_state
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.spec import parse

EXACT_UP_TO = 16  # variables

_FIRST_SHOTS = 256
_NEVER = 2**30  # shots without a hit stand for a chance of zero, which has no logarithm


def count_chance(name: str, frozen: Frozen, most: int, rng: np.random.Generator) -> Count | None:
    """Of several densities, the best for this very QUBO counts, with and without repair."""
    size = frozen.qubo.bqm.num_variables
    if not (choices := _dice(name, frozen, size)):
        return None
    if size > EXACT_UP_TO:
        return _sampled(choices, frozen, most, rng)
    states = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(np.bool_)
    hits, repaired = (
        max(_chance(dice, states[flags]) for dice in choices) for flags in frozen.hits(states)
    )
    if not hits:
        return Count(qubo=frozen.digest, shots=_NEVER, hits=0, repaired_hits=repaired * _NEVER)
    return Count(qubo=frozen.digest, shots=None, hits=hits, repaired_hits=repaired)


def _dice(name: str, frozen: Frozen, size: int) -> list[Dice]:
    bqm, hints = frozen.qubo.bqm, frozen.qubo.hints()
    if name == COINS:
        return [Dice.fair(size)]
    if name == SPARSE:
        return [Dice(np.full(size, chance)) for chance in _densities(size, size)]
    if name == GROUPS:
        coins = size - sum(map(len, hints.one_hot))
        chances = _densities(coins, size) if hints.one_hot else []
        return [Dice(np.full(size, chance)).grouped(bqm, hints) for chance in chances]
    return [initial_state(bqm, hints, QaoaSettings.model_validate(parse(name).options))]


def _densities(coins: int, size: int) -> list[float]:
    """From half a one in a sample to fair coins; in doubling steps where each costs shots."""
    ones = np.arange(1, coins) / 2 if size <= EXACT_UP_TO else 2.0 ** np.arange(coins.bit_length())
    return [*(ones[ones < coins / 2] / max(1, coins)).tolist(), 0.5]


def _chance(dice: Dice, states: Bools) -> float:
    chances = np.where(states, dice.chances, 1 - dice.chances)
    for group in map(list, dice.groups):
        faces = states[:, group]
        chances[:, group] = 1.0
        chances[:, group[0]] = (faces.sum(axis=1) == 1) * (faces @ dice.chances[group])
    return min(1.0, float(chances.prod(axis=1).sum()))


def _sampled(choices: Sequence[Dice], frozen: Frozen, most: int, rng: np.random.Generator) -> Count:
    """Taking the luckiest density errs in the control's favour."""
    shots, found = 0, np.zeros((len(choices), 2), np.int64)
    while shots < most and found[:, 0].max() < ENOUGH_HITS:
        reads = min(max(_FIRST_SHOTS, shots), most - shots, 2**15)
        found += [np.sum(frozen.hits(dice.draw(reads, rng)), axis=1) for dice in choices]
        shots += reads
    hits, repaired = found.max(axis=0).tolist()
    return Count(qubo=frozen.digest, shots=shots, hits=hits, repaired_hits=repaired)
