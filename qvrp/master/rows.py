"""The rows of the master beyond "visit each customer once": cuts, branches and the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qvrp.master.lp.interface import Matrix
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable, count_pairs, count_touches


class Kind(IntEnum):
    """What a route's coefficient counts."""

    INSIDE = 0  # its arcs within the set; robust, since the dual folds into the arc costs
    TOUCH = 1  # whether it visits the set at all: the paper's capacity cut
    PAIRS = 2  # every second visit to the set, with limited memory: a subset-row cut


@dataclass(frozen=True)
class Rows:
    """Inequalities over customer sets. A cut holds everywhere and may be dropped when idle."""

    kinds: Ints
    sets: Bools
    memories: Bools
    sides: Floats
    at_least: Bools
    is_cut: Bools

    @classmethod
    def of(
        cls,
        kind: Kind,
        sets: Bools,
        sides: ArrayLike,
        *,
        at_least: bool,
        is_cut: bool,
        memories: Bools | None = None,
    ) -> Self:
        count = len(sets)
        return cls(
            np.full(count, kind, np.int64),
            sets,
            sets if memories is None else memories,
            np.full(count, sides, np.float64),
            np.full(count, at_least),
            np.full(count, is_cut),
        )

    @classmethod
    def entries(cls, sets: Bools, times: ArrayLike, *, at_least: bool, is_cut: bool) -> Self:
        """Vehicles enter each set at least, or at most, so many times.

        Each customer is entered once, from inside the set or from outside. So the row counts the
        arcs inside, which far fewer routes have.
        """
        inside = sets.sum(axis=1) - np.asarray(times)
        return cls.of(Kind.INSIDE, sets, inside, at_least=not at_least, is_cut=is_cut)

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Bools | Ints | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return (
            np.where(self.at_least, self.sides, -np.inf),
            np.where(self.at_least, np.inf, self.sides),
        )

    def coefficients(self, table: RouteTable) -> Matrix:
        matrix = np.zeros((len(table), len(self)), np.int16)
        if (inside := self.kinds == Kind.INSIDE).any():
            within = np.ascontiguousarray(self.sets[inside].T)[table.T]
            matrix[:, inside] = (within[1:] & within[:-1]).sum(axis=0, dtype=np.int16)
        if (touch := self.kinds == Kind.TOUCH).any():
            matrix[:, touch] = count_touches(table, self.sets[touch])
        if (pairs := self.kinds == Kind.PAIRS).any():
            matrix[:, pairs] = count_pairs(table, self.sets[pairs], self.memories[pairs])
        return matrix
