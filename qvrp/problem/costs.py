"""The scales of an instance's costs: the unit that measures them all, and a typical step."""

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


def typical_step(costs: Floats) -> float:
    """About what it costs to go on to one of the nearest customers; infinite in place of 0."""
    rank = min(3, len(costs) - 1)
    near = np.sort(np.partition(costs[1:], rank, axis=1)[:, rank])
    step = float(near[len(near) // 2])
    return step if step > 0 else np.inf
