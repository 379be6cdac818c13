"""``layers=best``: the depth at which a chip's faults start to cost more than layers gain."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from qvrp_backends.errors import DeviceError
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.program import Program
from qvrp_backends.request import Request

_LAYERS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_PATIENCE, _CERTAINTY = 2, 0.99


def best_layers(
    ansatzes: Sequence[Ansatz], compiled: Callable[[Ansatz, int], Program], request: Request
) -> int:
    """By the geometric mean of the times to the least energy. No job is sent."""
    from qvrp_backends.qaoa.subspace import exact_shots

    scores: dict[int, float] = {}
    for layers in _LAYERS:
        scores[layers] = 0.0
        for ansatz in ansatzes:
            request.check_stop()
            program = compiled(ansatz, layers)
            if "shot_error" not in program.figures:
                raise DeviceError("layers=best needs a device that states its error rates")
            exact_shots(program, replace(request, reads=1))
            assert program.outcome is not None
            chance = min(_CERTAINTY, max(1e-300, program.outcome.chance))
            seconds = program.figures.get("shot_seconds", 1.0)
            scores[layers] += math.log(seconds) - math.log(-math.log1p(-chance))
        best = min(scores, key=scores.__getitem__)
        if _LAYERS.index(layers) - _LAYERS.index(best) == _PATIENCE:
            break
    return best
