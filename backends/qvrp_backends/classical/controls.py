"""The controls: samplers that never look at the biases, and the cheapest one that does."""

import dimod
import numpy as np

from qvrp_backends.backend import LocalBackend
from qvrp_backends.classical.settings import RandomSettings
from qvrp_backends.description import Description
from qvrp_backends.dice import Dice
from qvrp_backends.models import Bits, Ising, bits_of
from qvrp_backends.request import Request


class RandomBackend(LocalBackend):
    """Fair coins; "sparse" ones that give a few ones; or a fair die for each of the "groups"."""

    def __init__(self, description: Description, settings: RandomSettings, target: str | None):
        super().__init__(description)
        sparse = target == "sparse" or "ones" in settings.model_fields_set
        self._ones = settings.ones if sparse else float("inf")
        self._keeps_groups = target == "groups"

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        [hints], size = request.hints, bqm.num_variables
        coins = size - sum(map(len, hints.one_hot)) if self._keeps_groups else size
        dice = Dice(np.full(size, min(0.5, self._ones / max(1, coins))))
        if self._keeps_groups:
            dice = dice.grouped(bqm, hints)
        return dice.draw(request.reads, request.rng)


class DescentBackend(RandomBackend):
    """From random bits, flip whichever lowers the energy most, until none does."""

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        from dwave.samplers import SteepestDescentSolver  # the coins start without it

        spins = 2 * super()._draw(bqm, request).astype(np.int8) - 1
        order = range(bqm.num_variables)
        numbered = Ising.of(bqm).to_bqm()
        with request.clock:
            minima = SteepestDescentSolver().sample(numbered, initial_states=(spins, order))
        return bits_of(minima, order)


def start_random(
    description: Description, settings: RandomSettings, target: str | None
) -> RandomBackend:
    kind = DescentBackend if target == "descent" else RandomBackend
    return kind(description, settings, target)
