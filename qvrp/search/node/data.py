"""A node of the tree."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qvrp.master.restricted import Contents
from qvrp.master.rows import Rows
from qvrp.pricing.neighbourhoods import nearest
from qvrp.problem import Instance, Route
from qvrp.problem.arrays import Bools, RouteTable, to_table


@dataclass
class Node:
    """Arrays are shared with the parent, so they are replaced and never changed in place."""

    contents: Contents
    allowed: Bools  # arcs
    neighbours: Bools
    bound: float
    depth: int = 0
    pool: RouteTable | None = None  # once enumerated, every route that can still matter
    fixing_gap: float = np.inf  # the gap at the last arc fixing
    enumeration_gap: float = np.inf  # enumeration is next tried under this gap
    pricing_work: int = 0  # of the last exact labeling

    @classmethod
    def root(
        cls, instance: Instance, neighbourhood: int, least_routes: int, routes: tuple[Route, ...]
    ) -> Self:
        """The master starts with the single-customer routes and ``routes``."""
        everyone = np.arange(instance.customers + 1)[None] > 0
        least = Rows.entries(everyone, least_routes, at_least=True, is_cut=False)
        rows = [least if least_routes else least[:0]]
        if instance.vehicles is not None and instance.vehicles < instance.customers:
            rows.append(Rows.entries(everyone, instance.vehicles, at_least=False, is_cut=False))
        singles = [(customer,) for customer in range(1, instance.customers + 1)]
        table = to_table(singles + [route for route in routes if len(route) > 1])
        return cls(
            Contents(Rows.stack(rows), table),
            allowed=~np.eye(len(instance.demands), dtype=np.bool_),
            neighbours=nearest(instance.distances, neighbourhood),
            bound=0.0,
        )

    def child(self, decision: Rows) -> Self:
        allowed, members = self.allowed, np.flatnonzero(decision.sets[0])
        if decision.sides[0] == 0 and not decision.at_least[0]:  # no arc inside the set
            allowed = allowed.copy()
            allowed[np.ix_(members, members)] = False
        contents = self.contents._replace(rows=Rows.stack([self.contents.rows, decision]))
        return replace(self, contents=contents, allowed=allowed, depth=self.depth + 1)
