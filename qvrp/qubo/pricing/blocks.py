"""A QUBO as a few blocks that repeat between groups of variables, to be counted or built."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from qvrp.problem.arrays import Bools, Floats

if TYPE_CHECKING:
    import dimod


class Block(NamedTuple):
    """The energy ``(1, *left) @ matrix @ (1, *right)`` for each pair of groups in ``places``.

    Row and column 0 thus hold the linear terms. A block either couples each of its groups with
    itself or none, and no two blocks share a place. ``kept`` marks couplings that stay in the model
    when their coefficient happens to be zero.
    """

    matrix: Floats
    places: Sequence[tuple[int, int]]
    kept: Bools | None = None


class Census(NamedTuple):
    """The size of a QUBO, and the magnitudes of its coefficients that are not zero."""

    variables: int
    couplings: int
    smallest: float
    largest: float

    @classmethod
    def of(cls, variables: int, couplings: int, coefficients: Iterable[Floats]) -> Self:
        smallest, largest = np.inf, 0.0
        for values in map(np.abs, coefficients):
            smallest = values.min(initial=smallest, where=values > 0)
            largest = values.max(initial=largest)
        return cls(variables, couplings, float(min(smallest, largest)), float(largest))

    @classmethod
    def of_bqm(cls, bqm: "dimod.BinaryQuadraticModel") -> Self:
        linear, (_, _, quadratic), _ = bqm.to_numpy_vectors()
        return cls.of(len(linear), len(quadratic), [linear, quadratic])

    @property
    def density(self) -> float:
        """The share of all pairs of variables that are coupled."""
        pairs = self.variables * (self.variables - 1) // 2
        return self.couplings / pairs if pairs else 0.0


class Tiling:
    """Sums blocks over groups of the given sizes. Only one block is in memory at a time."""

    def __init__(self, sizes: Sequence[int], blocks: Iterable[Block]) -> None:
        self._starts = np.cumsum([0, *sizes])
        self._blocks = blocks
        self._linear = np.zeros(self._starts[-1])
        self._offset = 0.0

    def census(self) -> Census:
        """What ``bqm`` would be like, at the cost of one copy of each block."""
        parts = [
            Census.of(0, int(coupled.sum()) * len(places), [values])
            for values, coupled, places in self._couplings()
        ]
        extremes = np.array([(part.smallest, part.largest) for part in parts])
        couplings = sum(part.couplings for part in parts)
        return Census.of(len(self._linear), couplings, [self._linear, extremes])

    def bqm(self, labels: Sequence[str]) -> "dimod.BinaryQuadraticModel":
        import dimod

        lefts, rights, biases = [], [], []
        for values, coupled, places in self._couplings():
            rows, columns = np.nonzero(coupled)
            starts = self._starts[np.array(places)]
            lefts.append((starts[:, :1] + rows).ravel())
            rights.append((starts[:, 1:] + columns).ravel())
            biases.append(np.tile(values[rows, columns], len(places)))
        quadratic = tuple(np.concatenate(part) for part in (lefts, rights, biases))
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self._linear, quadratic, self._offset, "BINARY", variable_order=labels
        )

    def _couplings(self) -> Iterator[tuple[Floats, Bools, Sequence[tuple[int, int]]]]:
        """Each block's quadratic part. The rest goes into the linear terms and the offset."""
        for matrix, places, kept in self._blocks:
            if not places:
                continue
            lefts, rights = np.array(places).T
            self._offset += matrix[0, 0] * len(places)
            self._add_linear(lefts, matrix[1:, 0])
            self._add_linear(rights, matrix[0, 1:])
            values = matrix[1:, 1:]
            if lefts[0] == rights[0]:
                self._add_linear(lefts, values.diagonal())
                values = np.triu(values + values.T, 1)
            yield values, (values != 0) if kept is None else (values != 0) | kept, places

    def _add_linear(self, groups: Iterable[int], biases: Floats) -> None:
        for group, times in zip(*np.unique(np.asarray(groups), return_counts=True), strict=True):
            self._linear[self._starts[group] : self._starts[group + 1]] += times * biases
