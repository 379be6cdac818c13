"""A node of the tree."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from qvrp.master.restricted import Contents
from qvrp.master.rows import Kind, Rows
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.columns import Columns
from qvrp.search.node.steps import Step

LOW, HIGH = "l", "h"


class Levels(NamedTuple):
    """Arc fixing's lowest levels [direction, tail, head], without loss in less room."""

    shape: tuple[int, ...]  # one direction stands for both if they are the same
    finite: NDArray[np.uint8]  # a bit for each
    values: NDArray[np.floating]

    @classmethod
    def of(cls, lowest: Floats) -> Self:
        lowest = lowest[: 1 if np.array_equal(*lowest) else 2]
        values = lowest[finite := lowest < np.inf]
        narrow = values.clip(-1e30, 1e30).astype(np.float32)
        exact = np.array_equal(narrow, values)
        return cls(lowest.shape, np.packbits(finite), narrow if exact else values)

    def spread(self) -> Floats:
        lowest = np.full(self.shape, np.inf)
        finite = np.unpackbits(self.finite, count=lowest.size).view(np.bool_)
        lowest.ravel()[np.flatnonzero(finite)] = self.values
        return np.broadcast_to(lowest, (2, *self.shape[1:]))


@dataclass
class Node:
    """Arrays are shared with the parent, so they are replaced and never changed in place."""

    contents: Contents
    allowed: Bools  # [type, tail, head]
    neighbours: Bools
    middles: Floats  # [type]: where labeling's two directions meet
    bound: float = 0.0
    depth: int = 0
    strict: bool = True  # or else routes may pass the limits of the resources that do not bind
    lowest: dict[int, Levels] = field(default_factory=dict)  # by type, once arcs were fixed
    pool: Columns | None = None  # once enumerated, every route that can still matter
    fixing_gap: float = np.inf  # the gap at the last arc fixing
    enumeration_gap: float = np.inf  # enumeration is next tried under this gap
    pricing_work: int = 0  # of the last exact labeling
    spent: int = 0  # the work on the way from the root; attempts at reduction are in proportion
    path: str = ""  # from the root down, a letter for each side taken
    steps: tuple[Step, ...] = ()  # its own, if there is to be a certificate

    def described_steps(self) -> list[dict[str, Any]]:
        return [step.described(len(self.allowed)) for step in self.steps]

    def raise_levels(self, vehicle: int, lowest: Floats) -> None:
        if vehicle in self.lowest:
            lowest = np.maximum(lowest, self.lowest[vehicle].spread())
        self.lowest = self.lowest | {vehicle: Levels.of(lowest)}

    def child(self, decision: Rows) -> Self:
        contents = self.contents._replace(rows=Rows.stack([self.contents.rows, decision]))
        allowed = _allowed_after(self.allowed, decision)
        path, depth = self.path + (HIGH if decision.at_least[0] else LOW), self.depth + 1
        return replace(self, contents=contents, allowed=allowed, depth=depth, path=path, steps=())


def _allowed_after(allowed: Bools, decision: Rows) -> Bools:
    """Without the arcs that a decision rules out on its own."""
    members, side, at_least = decision.sets[0], decision.sides[0], decision.at_least[0]
    counted = decision.weights_of(np.arange(len(allowed)))[:, 0] > 0
    touching = members[:, None] | members
    if side == 0 and not at_least:
        arcs = members[:, None] & members if decision.kinds[0] == Kind.INSIDE else touching
        return np.asarray(allowed & ~(counted[:, None, None] & arcs))
    if at_least and decision.kinds[0] == Kind.ENTRIES and members.sum() == 1:
        return np.asarray(allowed & (counted[:, None, None] | ~touching))
    return allowed
