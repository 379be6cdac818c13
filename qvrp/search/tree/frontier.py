"""The open nodes, the one with the least bound first."""

import heapq
import math
from collections.abc import Iterable
from copy import copy
from itertools import count
from typing import TYPE_CHECKING, Any

from qvrp.search.node.data import Node
from qvrp.search.tree.pseudo_costs import PseudoCosts

if TYPE_CHECKING:
    from qvrp.search.tree.dossier import Dossier


class Frontier:
    """A node that is taken stays open until it is replaced, so none can be lost on the way."""

    def __init__(self, nodes: Iterable[Node] = ()) -> None:
        self.dossier: Dossier | None = None  # if there is to be a certificate
        self.pseudo_costs = PseudoCosts()
        self.taken: dict[int, Node] = {}  # by id
        self._waiting: list[tuple[float, int, Node]] = []
        self._order = count()
        self.add(nodes)

    def __len__(self) -> int:
        return len(self._waiting) + len(self.taken)

    @property
    def waiting(self) -> list[Node]:
        return [entry[2] for entry in self._waiting]

    def add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            heapq.heappush(self._waiting, (node.bound, -next(self._order), node))

    def take(self, cutoff: float) -> Node | None:
        if self._waiting and self._waiting[0][0] >= cutoff:
            self._waiting.clear()
        if not self._waiting:
            return None
        # A copy, since a checkpoint that is still to be written may hold the one that waited.
        node = copy(heapq.heappop(self._waiting)[2])
        self.taken[id(node)] = node
        return node

    def replace(self, node: Node, children: list[Node], steps: list[dict[str, Any]]) -> None:
        """``steps`` are what the node has shown, for the dossier."""
        if self.dossier is not None:
            self.dossier.close(node, steps, children)
        self.add(children)
        del self.taken[id(node)]

    def least_bound(self, without: Node | None = None) -> float:
        bounds = [node.bound for node in self.taken.values() if node is not without]
        return min([*bounds, self._waiting[0][0] if self._waiting else math.inf])
