"""Keeps the duals near the best ones seen so far: by Marsten's box, and Wentges's smoothing in it.

The master is degenerate, and its duals swing wildly. Routes priced near good duals are the ones
that it will need in the end. Smoothing slows the usual convergence of a few rounds, so it begins
only after those.
"""

import math

import numpy as np

from qvrp.master.restricted import Described
from qvrp.problem.arrays import Floats
from qvrp.search.node.relaxation import Relaxation


class Smoother:
    """The centre starts at the master's last duals, under which no route was improving."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._master = master = relaxation.master
        self._tuning, listed = relaxation.tuning, relaxation.node.pool is not None
        self._radius = math.inf if listed else self._tuning.box * relaxation.typical_step
        self._centre, self._merit = master.duals, master.dual_value(master.duals)
        self._rounds = self._misses = 0
        self._place()

    def duals(self) -> Floats:
        """Where to price. Each miss in a row moves this on, at last to the master's own duals."""
        master, tuning = self._master, self._tuning
        weight = 1 - (1 - tuning.smoothing) * tuning.unsmoothing**self._misses
        too_soon = self._rounds < tuning.plain_rounds
        if too_soon or weight < tuning.least_smoothing or self.shortfall <= master.noise:
            return master.duals
        return np.asarray(weight * self._centre + (1 - weight) * master.duals)

    def learn(self, duals: Floats, found: Described, missed: bool) -> None:
        """Judge duals by their Lagrangian value: an estimate, and never a bound."""
        master, routes = self._master, self._master.values.sum()
        at_duals, at_centre = (found.least_reduced_cost(x) for x in (duals, self._centre))
        merit = master.dual_value(duals) + routes * at_duals
        # A heuristic may have flattered the centre, and these routes then show it.
        self._merit = min(self._merit, master.dual_value(self._centre) + routes * at_centre)
        if merit > self._merit:
            self._centre, self._merit = duals, merit
            if not missed:
                self._place()
        self._rounds, self._misses = self._rounds + 1, self._misses + 1 if missed else 0

    @property
    def shortfall(self) -> float:
        """About how far the master's value can still fall."""
        return self._master.objective - self._merit

    def loosen(self) -> bool:
        """Call when nothing improves the master. True if the box is to blame, and has moved."""
        if not self._master.pressing:
            return False
        if self._is_wide_enough():
            self._master.fence(True)
            return False
        self._centre, self._merit = self._master.duals, self._master.objective
        self._radius, self._misses = 2 * self._radius, 0
        self._place()
        return True

    def _is_wide_enough(self) -> bool:
        """Where a branch leaves the fleet no room to spare, prices run off in step with the loads.
        That gains the bound little, and no label then dominates one with a greater load."""
        relaxation, tuning = self._relaxation, self._tuning
        wide = relaxation.may_fence and self._radius >= tuning.fence * relaxation.typical_step
        gain = self._master.pressing * self._radius
        return wide and self._master.lacking < 0.5 and gain < tuning.fenced_gain * relaxation.gap

    def _place(self) -> None:
        prices = self._centre[: self._master.network.customers]
        if self._radius < math.inf:
            self._master.box((prices - self._radius, prices + self._radius))
