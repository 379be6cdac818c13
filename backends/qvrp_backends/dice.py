"""Independent dice and coins: what the controls draw from, and what a QAOA circuit starts in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import dimod
import numpy as np

from qvrp_backends.hints import Hints
from qvrp_backends.models import Bits, Floats


@dataclass(frozen=True)
class Dice:
    """Variable i is 1 with ``chances[i]``. A group sets exactly one, so its chances add up to 1."""

    chances: Floats
    groups: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def fair(cls, size: int) -> Self:
        return cls(np.full(size, 0.5))

    def grouped(self, bqm: dimod.BinaryQuadraticModel, hints: Hints) -> Self:
        """Make a die of each one-hot group, whose faces keep the proportions of their chances."""
        groups = tuple(tuple(map(bqm.variables.index, group)) for group in hints.one_hot)
        chances = self.chances.copy()
        for group in map(list, groups):
            chances[group] /= chances[group].sum()
        return type(self)(chances, groups)

    @cached_property
    def coins(self) -> list[int]:
        """The variables that are in no group."""
        return sorted(set(range(len(self.chances))).difference(*self.groups))

    @property
    def biased(self) -> bool:
        uneven = any(np.ptp(self.chances[list(group)]) for group in self.groups)
        return uneven or bool((self.chances[self.coins] != 0.5).any())

    def draw(self, reads: int, rng: np.random.Generator) -> Bits:
        bits: Bits = rng.random((reads, len(self.chances))) < self.chances
        for group in map(list, self.groups):
            bits[:, group] = False
            bits[np.arange(reads), rng.choice(group, reads, p=self.chances[group])] = True
        return bits
