"""How far a proof has come: the incumbent, the lower bound, and the size of the tree."""

import math
from dataclasses import dataclass

from qvrp.search.state.incumbent import Incumbent


@dataclass
class Proof:
    incumbent: Incumbent
    lower_bound: float = 0.0  # on the solutions under the cutoff
    bound_elsewhere: float = math.inf  # of the open nodes but the one in hand
    nodes: int = 0
    open_nodes: int = 0
    next_dive: int = 1  # a count of nodes

    def raise_bound(self, node_bound: float) -> None:
        self.lower_bound = max(self.lower_bound, min(node_bound, self.bound_elsewhere))
