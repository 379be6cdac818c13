"""The lowest scores of a long stream, at a fraction of what a heap would cost."""

from typing import NamedTuple, Self

import numpy as np

from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.compiled import inlined

_BAR, _COUNT = range(2)


class Best(NamedTuple):
    """Fills up with whatever is below the bar, and then lowers the bar to keep about a half."""

    scores: Floats
    codes: Ints
    state: Floats

    @classmethod
    def of(cls, wanted: int, bar: float) -> Self:
        size = 2 * wanted + 2
        return cls(np.empty(size), np.empty(size, np.int64), np.array((bar, 0.0)))

    def lowest(self, wanted: int) -> tuple[Floats, Ints]:
        """So many scores, in no order, and their codes."""
        scores = self.scores[: int(self.state[_COUNT])]
        places = (
            scores.argpartition(wanted)[:wanted] if len(scores) > wanted else slice(len(scores))
        )
        return scores[places], self.codes[places]


@inlined
def bar(best: Best) -> float:
    return best.state[_BAR]  # type: ignore[no-any-return]


@inlined
def keep(best: Best, score: float, code: int) -> None:
    count = int(best.state[_COUNT])
    best.scores[count], best.codes[count] = score, code
    best.state[_COUNT] = count + 1 if count + 1 < len(best.scores) else _thin(best)


@inlined
def _thin(best: Best) -> int:
    """Bisect for a bar with just over half of the scores at or below it. Ties may have to go."""
    scores, size = best.scores, len(best.scores)
    low, high, most = np.inf, -np.inf, size // 2 + size // 8
    for at in range(size):
        low, high = min(low, scores[at]), max(high, scores[at])
    middle = (low + high) / 2
    while low < middle < high:
        count = 0
        for at in range(size):
            count += scores[at] <= middle
        low, high = (low, middle) if count >= size // 2 else (middle, high)
        if size // 2 <= count <= most:
            break
        middle = (low + high) / 2
    ties = most
    for at in range(size):
        ties -= scores[at] < high
    count = 0
    for at in range(size):
        score = scores[at]
        scores[count], best.codes[count] = score, best.codes[at]
        ties -= score == high
        count += (score < high) | ((score == high) & (ties >= 0))
    best.state[_BAR] = high
    return min(count, most)
