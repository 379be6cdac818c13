"""The exact state of a circuit, with one amplitude for each state that keeps the groups."""

from dataclasses import replace
from functools import reduce

import numpy as np

from qvrp_backends import amplitudes
from qvrp_backends.errors import TooLargeError
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.program import Program
from qvrp_backends.request import Request
from qvrp_backends.states import Outcome, Space

_MOST_STATES = 2**24  # about 600 MB at the peak


def exact_shots(program: Program, request: Request) -> Bits:
    """Also sets the program's outcome. On a chip, a shot that has a fault is fair coins."""
    model, space = program.ansatz.model, Space(program.ansatz.start)
    if space.count > _MOST_STATES:
        raise TooLargeError(
            f"the exact state of these {model.size} variables has {space.count:,} amplitudes, and "
            f"at most {_MOST_STATES:,} fit; use a smaller model, or one with one-hot groups"
        )
    axes = []
    for variables, rows in space.registers:
        own = space.dice.chances[variables]
        axes.append(np.sqrt(own if len(rows) == len(own) else [1 - own[0], own[0]], dtype="f4"))
    energies = space.energies(model)
    state, singles = np.zeros((2, space.count), np.float32), energies.astype(np.float32)
    state[0] = reduce(lambda behind, axis: np.outer(axis, behind).ravel(), axes[::-1])
    real, imaginary = state
    for gamma, beta in program.angles.T:
        request.check_stop()
        amplitudes.turn_phases(real, imaginary, singles, gamma)
        stride = space.count
        for axis in axes:
            stride //= len(axis)
            amplitudes.turn_around(real, imaginary, axis, stride, beta)
    chances = amplitudes.chances_of(state)
    outcome = Outcome.of(space, model, energies, chances, request.reads, request.rng)
    if faulty := program.figures.get("shot_error"):
        lost = request.rng.random(request.reads) < faulty
        outcome.shots[lost] = request.rng.random((lost.sum(), model.size)) < 0.5
        chance = program.info["fault_free"] * outcome.chance + faulty * outcome.ties / 2**model.size
        outcome = replace(outcome, chance=chance)
    program.outcome = outcome
    return outcome.shots
