"""What branching on a set has gained before, for each unit that its entries had to move."""

import numpy as np

from qvrp.problem.arrays import Bools, Floats


class PseudoCosts:
    def __init__(self) -> None:
        self._rates: dict[bytes, Floats] = {}

    def learn(self, members: Bools, entries: float, gains: Floats) -> None:
        """The newest observation weighs as much as all before it."""
        rates = gains / np.maximum(_moves(entries), 0.05)
        key = members.tobytes()
        self._rates[key] = (self._rates.get(key, rates) + rates) / 2

    def score(self, members: Bools, entries: float) -> float:
        """The product of the expected gains, or 0 for a set that was never tried."""
        rates = self._rates.get(members.tobytes())
        return 0.0 if rates is None else float((rates * _moves(entries)).prod())


def _moves(entries: float) -> Floats:
    return np.array([entries % 1, 1 - entries % 1])
