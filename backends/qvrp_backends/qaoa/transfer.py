"""``tune=once``: angles are tuned on the first models of a family, and then handed on."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qvrp_backends.models import Bits, Floats
from qvrp_backends.qaoa.angles import stretched
from qvrp_backends.qaoa.ansatz import Ansatz, Family
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.tuning import Tuner
from qvrp_backends.request import Request

Run = Callable[[Sequence[Ansatz], Sequence[Floats], Request], list[Bits]]

_MODELS, _SHOTS = 4, 1000


class Transfer:
    """Tunes the factors on the ramp's four ends. It sees nothing but the energies of shots."""

    def __init__(self, settings: QaoaSettings, run: Run) -> None:
        self._settings, self._run = settings, run
        self._factors: dict[Family, Floats] = {}
        self._circuits, self._seconds = 0, 0.0

    def usage(self) -> dict[str, Any]:
        """``factors`` are those of the family that was tuned last, as the option takes them."""
        last = next(reversed(self._factors.values()), np.ones(4))
        return {
            "tuning_circuits": self._circuits,
            "tuning_shots": self._circuits * _SHOTS,
            "tuning_seconds": self._seconds,
            "factors": "/".join(f"{factor:g}" for factor in last.flat),
        }

    def tuned(
        self, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
    ) -> list[Floats]:
        new: dict[Family, list[int]] = defaultdict(list)
        for position, ansatz in enumerate(ansatzes):
            if ansatz.family not in self._factors:
                new[ansatz.family].append(position)
        for family, members in new.items():
            chosen = request.rng.permutation(members)[:_MODELS]
            self._factors[family] = self._tune(
                [ansatzes[k] for k in chosen], [angles[k] for k in chosen], request
            )
        pairs = zip(ansatzes, angles, strict=True)
        return [stretched(ramp, self._factors[ansatz.family]) for ansatz, ramp in pairs]

    def _tune(
        self, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
    ) -> Floats:
        seed, began = request.seed(), time.perf_counter()

        def draw(ends: Floats) -> list[Bits]:
            # With the same random numbers in each step, shot noise cancels between steps.
            rehearsal = replace(request, reads=_SHOTS, rng=np.random.default_rng(seed))
            shots = self._run(ansatzes, [stretched(ramp, ends) for ramp in angles], rehearsal)
            self._circuits += len(shots)
            return shots

        tuner = Tuner(min(2, angles[0].shape[1]), self._settings.tune_steps, self._settings.alpha)
        try:
            tuner.tune([ansatz.model for ansatz in ansatzes], draw)
        finally:
            self._seconds += time.perf_counter() - began
        return tuner.factors[:, [0, -1]].round(2)
