"""What a back end is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qvrp_backends.clock import Clock
from qvrp_backends.errors import Stopped
from qvrp_backends.hints import Hints

CLASSICAL_VARIABLES = 32  # the size of model that a classical sampler prefers


@dataclass(frozen=True)
class Request:
    """What one batch call asks for. All its randomness comes from ``rng``.

    ``hints`` has an entry for each model that comes with the request. A local back end runs
    ``clock`` while it draws shots, and may add to the ``info`` of the sample set.
    """

    reads: int
    rng: np.random.Generator
    stop: Callable[[], bool]
    hints: Sequence[Hints] = ()
    clock: Clock = field(default_factory=Clock)
    info: dict[str, Any] = field(default_factory=dict)

    def seed(self) -> int:
        """A fresh seed in the range that every vendor's sampler accepts."""
        return int(self.rng.integers(1, 2**31 - 1))

    def check_stop(self) -> None:
        if self.stop():
            raise Stopped
