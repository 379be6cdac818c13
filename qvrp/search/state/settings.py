"""What never changes during a run."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qvrp.problem import Instance
from qvrp.problem.options import Options
from qvrp.runtime.tolerances import REDUCED_COST, ROUNDING_MARGIN
from qvrp.search.state.tuning import Tuning


@dataclass(frozen=True)
class Settings:
    instance: Instance
    options: Options
    tuning: Tuning = field(default_factory=Tuning)

    @cached_property
    def lp_unit(self) -> float:
        """The LP sees costs divided by this."""
        return float(2.0 ** round(math.log2(self._typical_trip / 100)))

    @cached_property
    def tolerance(self) -> float:
        """A route improves the master if its reduced cost is below minus this."""
        tolerance = REDUCED_COST * self._typical_trip
        if self.instance.integer_costs:  # or large costs would blur the last unit
            sharp = ROUNDING_MARGIN / self.instance.customers
            return min(tolerance, max(sharp, tolerance / 1000))
        return tolerance

    @cached_property
    def _typical_trip(self) -> float:
        distances = self.instance.distances
        round_trips = distances[0, 1:] + distances[1:, 0]
        return float(np.median(round_trips)) or float(distances.mean()) or 1.0
