"""The state that a circuit starts in. Measuring it needs no simulator: it is a roll of dice."""

import dimod
import numpy as np

from qvrp_backends.backend import LocalBackend
from qvrp_backends.description import Description
from qvrp_backends.dice import Dice
from qvrp_backends.hints import Hints
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.request import Request


def initial_state(bqm: dimod.BinaryQuadraticModel, hints: Hints, settings: QaoaSettings) -> Dice:
    """The amplitudes are the roots of these chances.

    A qubit that starts at exactly 0 or 1 never moves, so a warm start keeps ``epsilon`` away from
    both (Egger, Marecek and Woerner, 2021).
    """
    dice = Dice.fair(bqm.num_variables)
    if settings.start == "warm":
        hinted = np.array([hints.start.get(label, 0.5) for label in bqm.variables], np.float64)
        dice = Dice(hinted.clip(settings.epsilon, 1 - settings.epsilon))
    return dice.grouped(bqm, hints) if settings.mixer == "xy" else dice


class InitialStateBackend(LocalBackend):
    """``layers=0``: the control that tells what the layers add."""

    def __init__(self, description: Description, settings: QaoaSettings) -> None:
        super().__init__(description)
        self._settings = settings

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        [hints] = request.hints
        return initial_state(bqm, hints, self._settings).draw(request.reads, request.rng)
