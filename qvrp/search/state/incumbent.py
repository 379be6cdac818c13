"""The best solution so far, and the bound at which a node is of no more interest."""

import math
import threading
from collections.abc import Callable, Iterable

from qvrp.problem import Instance, Route
from qvrp.problem.solution import faults, true_cost
from qvrp.runtime.tolerances import RELATIVE_GAP, ROUNDING_MARGIN


class Incumbent:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        # One attribute, so that another thread never sees a cost with the wrong routes.
        self.best: tuple[float, tuple[Route, ...]] = (math.inf, ())
        self.on_better: Callable[[], None] = lambda: None
        self._changing = threading.RLock()

    @property
    def cost(self) -> float:
        return self.best[0]

    @property
    def routes(self) -> tuple[Route, ...]:
        return self.best[1]

    def offer(self, routes: Iterable[Route] | None) -> bool:
        """Keep the routes if they pass the check against the instance and are cheaper."""
        if not routes:
            return False
        solution = tuple(sorted(map(self._oriented, routes)))
        if faults(self.instance, solution):
            return False
        cost = true_cost(self.instance, solution)
        with self._changing:
            if cost >= self.cost:
                return False
            self.best = (cost, solution)
            self.on_better()
        return True

    def _oriented(self, route: Route) -> Route:
        return min(route, route[::-1], key=lambda way: (true_cost(self.instance, (way,)), way))

    @property
    def cutoff(self) -> float:
        """A node with this bound holds no better solution; without an incumbent, none at all."""
        if not self.routes:
            return self.instance.cost_ceiling * 1.001 or 1.0
        if self.instance.integer_costs:
            return self.cost - 1 + 2 * ROUNDING_MARGIN
        return self.cost * (1 - RELATIVE_GAP)

    def rounded(self, bound: float) -> float:
        """The lower bound to report, given one on the solutions under the cutoff."""
        bound = max(min(bound, self.cutoff), 0.0)
        if self.instance.integer_costs:
            return min(math.ceil(bound - ROUNDING_MARGIN), math.ceil(self.cutoff))
        return bound
