"""Keeps the duals near the best ones seen so far: a box around them, and smoothing within it.

The master is degenerate, and its duals swing wildly. Routes priced near good duals are the ones
that it will need in the end. The box is Marsten's, and the smoothing Wentges's, adjusted as in
Pessoa, Sadykov, Uchoa and Vanderbeck (2018).
"""

from qvrp.master.restricted import Master
from qvrp.problem.arrays import Floats
from qvrp.problem.columns import Columns


class Smoother:
    """The centre starts at the master's last duals, under which no route was improving."""

    def __init__(self, master: Master, weight: float, radius: float) -> None:
        self._master = master
        self._weight, self._radius = weight, radius
        self._centre = master.duals
        self._merit = master.dual_value(master.duals)
        self._misses = 0
        self._place_box()

    def duals(self) -> Floats:
        """Where to price. Each miss in a row moves this on, at last to the master's own duals."""
        weight = 1 - (1 - self._weight) * 3**self._misses
        if weight < 0.1 or self._merit >= self._master.objective - self._master.noise:
            return self._master.duals
        mixed: Floats = weight * self._centre + (1 - weight) * self._master.duals
        return mixed

    def learn(self, duals: Floats, found: Columns, missed: bool) -> None:
        """Duals are judged by their Lagrangian value. That is an estimate, and never a bound."""
        master, routes = self._master, self._master.values.sum()
        costs = master.reduced_costs(found, duals)
        merit = master.dual_value(duals) + routes * costs.min(initial=0.0)
        if self._weight and not missed and duals is not master.duals:
            # If the best route's Lagrangian value rises towards the master's duals, go further.
            best = found[costs.argmin(axis=0, keepdims=True)]
            rising = master.objective + routes * master.reduced_costs(best)[0] > merit
            self._weight = (
                max(self._weight - 0.1, 0.2) if rising else min(0.1 + 0.9 * self._weight, 0.95)
            )
        # A heuristic may have flattered the centre, and these routes then show it.
        at_centre = master.reduced_costs(found, self._centre).min(initial=0.0)
        self._merit = min(self._merit, master.dual_value(self._centre) + routes * at_centre)
        if merit > self._merit:
            self._centre, self._merit = duals, merit
            if not missed:
                self._place_box()
        self._misses = self._misses + 1 if missed else 0

    @property
    def shortfall(self) -> float:
        """About how far the master's value can still fall."""
        return self._master.objective - self._merit

    def loosen(self) -> bool:
        """Call when nothing improves the master. True if the box is to blame, and has moved."""
        if not self._master.pressing:
            return False
        self._centre, self._merit = self._master.duals, self._master.objective
        self._radius, self._misses = 2 * self._radius, 0
        self._place_box()
        return True

    def _place_box(self) -> None:
        prices = self._centre[: self._master.network.customers]
        if self._radius < float("inf"):
            self._master.box((prices - self._radius, prices + self._radius))
