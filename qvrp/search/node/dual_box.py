"""Keeps the customers' duals in a box around the best ones seen so far (Marsten et al., 1975).

The master is degenerate, and its duals swing wildly. Routes priced near good duals are the ones
that it will need in the end.
"""

import math

from qvrp.master.restricted import Master
from qvrp.problem.columns import Columns


class DualBox:
    """The centre starts at the master's last duals, under which no route was improving."""

    def __init__(self, master: Master, radius: float) -> None:
        self._master, self._radius = master, radius
        self._centre, self._merit = master.duals, master.dual_value(master.duals)
        self._place()

    def learn(self, found: Columns, missed: bool) -> None:
        """Judge the master's duals by their Lagrangian value: an estimate, and never a bound."""
        master, routes = self._master, self._master.values.sum()
        at_duals, at_centre = master.least_reduced_costs(found, master.duals, self._centre)
        merit = master.dual_value(master.duals) + routes * at_duals
        # A heuristic may have flattered the centre, and these routes then show it.
        self._merit = min(self._merit, master.dual_value(self._centre) + routes * at_centre)
        if merit > self._merit:
            self._centre, self._merit = master.duals, merit
            if not missed:
                self._place()

    @property
    def shortfall(self) -> float:
        """About how far the master's value can still fall."""
        return self._master.objective - self._merit

    def loosen(self) -> bool:
        """Call when nothing improves the master. True if the box is to blame, and has moved."""
        if not self._master.pressing:
            return False
        self._centre, self._merit = self._master.duals, self._master.objective
        self._radius *= 2
        self._place()
        return True

    def _place(self) -> None:
        prices = self._centre[: self._master.network.customers]
        if self._radius < math.inf:
            self._master.box((prices - self._radius, prices + self._radius))
