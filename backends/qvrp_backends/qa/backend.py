"""The like-for-like rival of noiseless QAOA: a closed system in which any two spins may couple."""

from typing import Any

import dimod
import numpy as np

from qvrp_backends.backend import LocalBackend
from qvrp_backends.clock import estimated
from qvrp_backends.description import Description
from qvrp_backends.dice import Dice
from qvrp_backends.errors import Stopped
from qvrp_backends.models import Bits, Ising
from qvrp_backends.qa.evolution import final_chances, in_range, steps
from qvrp_backends.qa.schedule import Schedule
from qvrp_backends.qa.settings import QaSettings
from qvrp_backends.request import Request
from qvrp_backends.states import Outcome, Space

#: Seconds of readout and delay after an anneal of 16 qubits, by Ocean's timing model.
BETWEEN_SHOTS = 118e-6
_DEVICE = "an Advantage system of 2022"


class QaBackend(LocalBackend):
    def __init__(self, description: Description, settings: QaSettings, target: None):
        super().__init__(description)
        self._settings = settings
        path = settings.schedule
        self._schedule = Schedule.built_in() if path is None else Schedule.read(path)
        self._timing = estimated(settings.time / 1e9 + BETWEEN_SHOTS, _DEVICE)

    def usage(self) -> dict[str, Any]:
        return super().usage() | self._timing

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        model, settings = in_range(Ising.of(bqm)), self._settings
        space = Space(Dice.fair(model.size))
        energies = space.energies(model)
        angles = steps(model, self._schedule, settings.time, settings.refinement)
        try:
            chances = final_chances(energies, angles, request.check_stop)
        except Stopped:
            return np.zeros((0, model.size), np.bool_)
        outcome = Outcome.of(space, model, energies, chances, request.reads, request.rng)
        request.info.update(self._timing | outcome.info(bqm), evolution_seconds=settings.time / 1e9)
        return outcome.shots
