"""The unit that measures every cost of an instance, if there is one."""

from collections.abc import Iterable

import numpy as np

from qvrp.problem.arrays import Floats
from qvrp.runtime.tolerances import DECIMAL_NOISE

_MOST_DECIMALS = 4


def cost_unit(costs: Iterable[Floats]) -> float | None:
    """The largest of 1, 0.1, ... of which every finite cost is a multiple."""
    decimals = 0
    for part in costs:
        finite = part[np.isfinite(part)]
        while not _is_whole(finite * 10**decimals, DECIMAL_NOISE * bool(decimals)):
            decimals += 1
            if decimals > _MOST_DECIMALS:
                return None
    return 1 / 10.0**decimals


def _is_whole(amounts: Floats, noise: float) -> bool:
    return bool((np.abs(amounts - np.rint(amounts)) <= noise * amounts).all())
