"""The rows of the master beyond "visit each customer once": cuts, branches and the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qvrp.master.coefficients import Counters, Small, count
from qvrp.master.lp.interface import Matrix
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.problem.columns import Columns


class Kind(IntEnum):
    """What a route's coefficient counts. The duals of the first two fold into the arc costs."""

    INSIDE = 0  # its arcs within the set
    ENTRIES = 1  # its arcs into the set, times the weight of its vehicle type
    TOUCH = 2  # whether it visits the set at all: the paper's capacity cut
    RANK_1 = 3  # the wholes that the steps of its visits add up to, with limited memory


@dataclass(frozen=True, eq=False)
class Rows:
    """Inequalities over customer sets. A cut holds everywhere and may be dropped when idle."""

    kinds: Ints
    steps: Small  # [row, node]; 1 for the members of a plain set
    wholes: Small
    memories: Bools  # [row, node]: a rank-1 count survives an arc into these nodes
    edges: NDArray[np.int16]  # [row, k, 2]: and these edges; padded with the depot
    weights: NDArray[np.int16]  # [row, type]; one type stands for all if it can
    sides: Floats
    at_least: Bools
    is_cut: Bools

    @classmethod
    def of(
        cls, kind: Kind, steps: Any, sides: ArrayLike, *, at_least: bool, is_cut: bool, **rest: Any
    ) -> Self:
        count = len(steps)
        given = {
            "wholes": np.full(count, 2, np.int8),
            "memories": steps > 0,
            "edges": np.zeros((count, 0, 2), np.int16),
            "weights": np.ones((count, 1), np.int16),
        }
        return cls(
            kinds=np.full(count, kind, np.int64),
            steps=steps.astype(np.int8),
            sides=np.full(count, sides, np.float64),
            at_least=np.full(count, at_least),
            is_cut=np.full(count, is_cut),
            **{
                name: np.asarray(rest.get(name, usual), usual.dtype)
                for name, usual in given.items()
            },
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
    def route_counts(
        cls, nodes: int, weights: ArrayLike, sides: ArrayLike, *, at_least: bool
    ) -> Self:
        """Limits on the number of routes, with a row of weights by vehicle type for each."""
        everyone = np.tile(np.arange(nodes) > 0, (len(np.asarray(weights)), 1))
        return cls.of(
            Kind.ENTRIES, everyone, sides, at_least=at_least, is_cut=False, weights=weights
        )

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        columns = {f.name: [getattr(part, f.name) for part in parts] for f in fields(cls)}
        types = max(part.weights.shape[1] for part in parts)
        columns["weights"] = [np.broadcast_to(x, (len(x), types)) for x in columns["weights"]]
        most = max(part.edges.shape[1] for part in parts)
        columns["edges"] = [
            x if x.shape[1] == most else np.pad(x, ((0, 0), (0, most - x.shape[1]), (0, 0)))
            for x in columns["edges"]
        ]
        return cls(**{name: np.concatenate(column) for name, column in columns.items()})

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Bools | Ints | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @cached_property
    def sets(self) -> Bools:
        return self.steps > 0

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return (
            np.where(self.at_least, self.sides, -np.inf),
            np.where(self.at_least, np.inf, self.sides),
        )

    def weights_of(self, types: Any) -> NDArray[np.int16]:
        """A row of weights for each of ``types``."""
        return np.asarray(self.weights.T[np.minimum(types, self.weights.shape[1] - 1)])

    def listed_edges(self, chosen: Bools) -> Ints:
        """Rows of a place among the chosen rows and the two ends of one of its edges."""
        edges = self.edges[chosen]
        place, index = np.nonzero(edges[:, :, 0])
        return np.column_stack([place, edges[place, index]])

    def coefficients(self, columns: Columns) -> Matrix:
        matrix = np.empty((len(columns), len(self)), np.int16)
        for places, counters in self._counters:
            counts = np.zeros((len(columns), len(places)), np.int16)
            count(counters, columns.table, np.empty(len(places), np.int8), counts)
            matrix[:, places] = counts
        if (touch := self.kinds == Kind.TOUCH).any():
            matrix[:, touch] = matrix[:, touch] > 0
        if self.weights.shape[1] > 1:
            matrix *= self.weights_of(columns.types)
        return matrix

    @cached_property
    def _counters(self) -> list[tuple[Ints, Counters]]:
        found, nodes = [], self.steps.shape[1]
        for arcs in (True, False):
            chosen = (self.kinds != Kind.RANK_1) == arcs
            if not chosen.any():
                continue
            kept = np.ascontiguousarray(self.memories[chosen].T, np.int8)[None]
            if len(edges := self.listed_edges(chosen)):
                kept, (place, one, other) = np.repeat(kept, nodes, axis=0), edges.T
                kept[one, other, place] = kept[other, one, place] = 1
            wholes = (self.kinds == Kind.INSIDE).astype(np.int8) if arcs else self.wholes
            steps = np.ascontiguousarray(self.steps[chosen].T)
            found.append((np.flatnonzero(chosen), Counters(steps, kept, wholes[chosen], arcs)))
        return found
