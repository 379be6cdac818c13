"""The controls that know what QAOA's mixer knows: they never leave the one-hot groups."""

from collections.abc import Callable
from functools import partial

import dimod
import numpy as np

from qvrp_backends.backend import LocalBackend
from qvrp_backends.classical import moves
from qvrp_backends.classical.settings import CoolingSettings, TabuSettings
from qvrp_backends.description import Description, Settings
from qvrp_backends.dice import Dice
from qvrp_backends.models import Bits, Ising
from qvrp_backends.request import Request
from qvrp_backends.scaling import scaled_within

_SWEEPS, _HOT, _COLD = 32, 0.5, 0.02  # the temperatures are for a scaled model
_MOVES_PER_DIE, _LONGEST_TENURE = 10, 20
_STEPS_BETWEEN_STOP_CHECKS = 10**8


class GroupsBackend(LocalBackend):
    """Anneals, searches or only descends, by the kind of its settings."""

    def __init__(self, description: Description, settings: Settings, target: str | None):
        super().__init__(description)
        self._settings = settings
        self._keeps_groups = target == "groups"

    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        [hints], size = request.hints, bqm.num_variables
        dice = Dice.fair(size).grouped(bqm, hints) if self._keeps_groups else Dice.fair(size)
        search, passes = self._search(_table(scaled_within(Ising.of(bqm), dice), dice))
        bits = np.zeros((request.reads, size + 1), np.bool_)
        search(np.uint64(0), bits[:0])  # compiles, off the clock
        step = max(1, _STEPS_BETWEEN_STOP_CHECKS // (passes * size * size))
        for done in range(0, request.reads, step):
            seed = request.rng.integers(2**64, dtype=np.uint64)
            with request.clock:
                search(seed, bits[done : done + step])
            if request.stop():
                break
        return bits[: done + step, :size]

    def _search(self, table: moves.Table) -> tuple[Callable[[np.uint64, Bits], None], int]:
        """The loop, and about how often one read passes over the dice."""
        settings, dice = self._settings, len(table.starts) - 1
        if isinstance(settings, TabuSettings):
            count = settings.moves or _MOVES_PER_DIE * dice
            usual = min(_LONGEST_TENURE, 1 + (len(table.faces) - dice) // 4)
            tenure = usual if settings.tenure is None else min(settings.tenure, count)
            return partial(moves.tabu, table, count, tenure), 1 + count // dice
        temperatures = np.empty(0)
        if isinstance(settings, CoolingSettings):
            last = _COLD * (settings.cold or 1)
            first = max(last, _HOT * settings.hot)
            temperatures = np.geomspace(first, last, settings.num_sweeps or _SWEEPS)
        return partial(moves.anneal, table, temperatures), 1 + len(temperatures)


def _table(model: Ising, dice: Dice) -> moves.Table:
    couplings = np.pad(model.matrix(), (0, 1))
    linear = 2 * (np.append(model.fields, 0) - couplings.sum(axis=1))
    faces = sorted([*dice.groups, *((coin, model.size) for coin in dice.coins)])
    starts = np.cumsum([0, *map(len, faces)]).astype(np.uint32)
    return moves.Table(linear, 4 * couplings, np.concatenate(faces).astype(np.uint32), starts)
