"""The precision that suits solutions of a given cost."""

import math
from typing import NamedTuple, Self

from qvrp.runtime.tolerances import RELATIVE_GAP, ROUNDING_MARGIN


class Scale(NamedTuple):
    lp_unit: float  # the LP sees costs divided by this
    tolerance: float  # a route improves the master if its reduced cost is below minus this

    @classmethod
    def of(cls, level: float, cost_unit: float | None, customers: int) -> Self:
        """For solutions that cost ``level`` or a modest multiple of it.

        What pricing leaves, summed over all routes, must not stand in the way of a proof.
        """
        precision = RELATIVE_GAP * level / 4
        if cost_unit is not None:
            precision = min(precision, max(ROUNDING_MARGIN * cost_unit, 1e-12 * level))
        tolerance = precision / customers
        unit = min(level / 1000, max(2e6 * tolerance, level / 1e6))
        return cls(2.0 ** math.floor(math.log2(unit)), tolerance)
