"""Dual smoothing (Wentges): price between the master's duals and the best ones seen so far.

The master is degenerate, and its duals swing wildly. Routes priced near good duals are the ones
that it will need in the end.
"""

from qvrp.master.restricted import Master
from qvrp.problem.arrays import Floats
from qvrp.problem.columns import Columns


class Smoother:
    """The centre starts at the master's last duals, under which no route was improving."""

    def __init__(self, master: Master, weight: float) -> None:
        self._master = master
        self._weight = weight
        self._centre = master.duals
        self._merit = master.dual_value(master.duals)
        self._misses = 0

    def duals(self) -> Floats:
        """Where to price. Each miss in a row moves this on, at last to the master's own duals."""
        weight = 1 - (1 - self._weight) * 3**self._misses
        if weight < 0.1 or self._merit >= self._master.objective - self._master.noise:
            return self._master.duals
        mixed: Floats = weight * self._centre + (1 - weight) * self._master.duals
        return mixed

    def learn(self, duals: Floats, found: Columns, missed: bool) -> None:
        """Duals are judged by their Lagrangian value. That is an estimate, and never a bound."""
        routes = self._master.values.sum()
        least_reduced_cost = self._master.reduced_costs(found, duals).min(initial=0.0)
        merit = self._master.dual_value(duals) + routes * least_reduced_cost
        if merit > self._merit:
            self._centre, self._merit = duals, merit
        self._misses = self._misses + 1 if missed else 0
