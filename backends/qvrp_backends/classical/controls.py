"""The controls: samplers that never look at the biases."""

import dimod

from qvrp_backends.backend import LocalBackend, Request
from qvrp_backends.classical.settings import RandomSettings
from qvrp_backends.description import Description
from qvrp_backends.models import Bits


class RandomBackend(LocalBackend):
    """Fair coins, or with the target "sparse" coins that give a few ones in a sample."""

    def __init__(self, description: Description, settings: RandomSettings, target: str | None):
        super().__init__(description)
        self._ones = settings.ones if target == "sparse" else float("inf")

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        size = bqm.num_variables
        coins: Bits = request.rng.random((request.reads, size)) < min(0.5, self._ones / size)
        return coins
