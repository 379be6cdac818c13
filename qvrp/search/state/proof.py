"""How far a proof has come: the incumbent, the lower bound, and the size of the tree."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from qvrp.problem.arrays import Floats
from qvrp.problem.columns import Columns
from qvrp.search.state.incumbent import Incumbent


class Guide(NamedTuple):
    """A solution of a master, for the local search to start from."""

    columns: Columns
    values: Floats


@dataclass
class Proof:
    """A search looks for solutions under its ``horizon``, a modest multiple of its ``level``.

    Costs far above, such as a big number for "no road", then never enter an LP, where their
    rounding errors would swamp the costs that matter. If nothing is found, the horizon moves up.
    """

    incumbent: Incumbent
    lower_bound: float = 0.0  # on the solutions under the incumbent's cutoff
    level: float = 1.0
    horizon: float = math.inf
    bound_elsewhere: float = math.inf  # of the open nodes but the one in hand
    nodes: int = 0
    open_nodes: int = 0
    next_dive: int = 1  # a count of nodes
    guide: Guide | None = None  # the latest

    @property
    def cutoff(self) -> float:
        return min(self.horizon, self.incumbent.cutoff)

    @property
    def complete(self) -> bool:
        return self.lower_bound >= self.incumbent.cutoff

    def take_dive(self, growth: int) -> bool:
        """Whether it is time for a dive. They grow rarer as the tree grows."""
        due = self.nodes >= self.next_dive
        self.next_dive = growth * self.nodes if due else self.next_dive
        return due

    def raise_bound(self, node_bound: float) -> None:
        self.lower_bound = max(
            self.lower_bound, min(node_bound, self.bound_elsewhere, self.horizon)
        )
