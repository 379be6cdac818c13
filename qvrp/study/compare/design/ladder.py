"""Who climbs the ladder, how far, and with how many shots."""

from collections.abc import Sequence
from typing import Any

from qvrp.study.compare.design.samplers import Sampler
from qvrp.study.compare.design.settings import Settings, Subproblem
from qvrp.study.compare.storage.records import Method
from qvrp_backends.qaoa.settings import starting_state

COINS = "random"
SPARSE = "random:sparse (best density)"
GROUPS = "random:groups"
DESCENT = "random:descent"

#: These see none of a QUBO's coefficients.
BLIND = (COINS, SPARSE, GROUPS)
CLASSICAL: dict[Subproblem, str] = {
    "pricing": "labeling",
    "separation": "cut heuristics",
    "selection": "CP-SAT",
}
DEFAULT_SIZES = (8, 12, 16)

_MOST_SHOTS = 2**15  # up to 16 variables; beyond, a shot's cost grows with the square of the size
_LEAST_CAP = 256
_PAID_SHOTS = 1000
_CONTROL_SHOTS = 4  # times as many: theirs are cheap, and a bound would blur what is to be beaten


class Ladder:
    """``samplers`` are the user's. ``descent`` is the only control that runs on a back end."""

    def __init__(self, samplers: Sequence[Sampler], descent: Sampler, settings: Settings) -> None:
        self._settings = settings
        dice = [COINS, SPARSE, GROUPS] if settings.controls else []
        for sampler in samplers if settings.controls else ():
            if sampler.name.startswith("qaoa") and isinstance(sampler.source, str):
                dice += filter(None, [starting_state(sampler.name)])
        self.samplers = {one.name: one for one in samplers if one.name not in dice}
        if settings.controls:
            self.samplers.setdefault(descent.name, descent)
        own = [one for one in self.samplers.values() if not one.is_control]
        drawn = [one.name for one in self.samplers.values() if one.is_control]
        controls = tuple(dict.fromkeys([*dice, *drawn]))
        classical = [CLASSICAL[task] for task in settings.tasks if settings.controls]
        self.methods = (
            *(Method(name=x.name, role="backend", kind=x.kind, controls=controls) for x in own),
            *(Method(name=name, role="control") for name in controls),
            *(Method(name=name, role="classical") for name in classical),
        )

    @property
    def sizes(self) -> tuple[int, ...]:
        return self._settings.sizes or DEFAULT_SIZES

    def climbs(self, method: Method, task: Subproblem, size: int) -> bool:
        """Unless sizes are asked for, a device stays near its own: noise is slow to simulate."""
        if method.role == "classical":
            return method.name == CLASSICAL[task]
        if self._settings.sizes or method.kind == "classical":
            return True
        return size == self.sizes[0] or size <= 1.5 * self.samplers[method.name].variables

    def qubo_options(self, task: Subproblem) -> dict[str, Any]:
        """All that the QUBOs of a task depend on. `window` is the slots cut down to a rung."""
        settings = self._settings
        model = {
            "pricing": "moves" if settings.pricing_model in ("auto", "moves") else "window",
            "separation": settings.separation_model.replace("auto", "rounded"),
            "selection": "partition",
        }[task]
        options = {"task": task, "model": model, "qubos": settings.ladder_qubos}
        return options | {"time_limit": settings.time_limit}

    def shots(self, method: Method, size: int) -> list[int]:
        """For each QUBO: those of the first job, and the most in all.

        A back end with a spending cap gets one job a run, so that the cap lasts for all rungs.
        """
        asked, sampler = self._settings.ladder_shots, self.samplers.get(method.name)
        if asked is None and sampler is not None and sampler.capped:
            return [_PAID_SHOTS, min(_PAID_SHOTS, sampler.reads or _PAID_SHOTS)]
        most = asked or max(_LEAST_CAP, _MOST_SHOTS * 16**2 // max(16, size) ** 2)
        first = min(most, 256 if size <= 32 else 64)
        return [first, most * (_CONTROL_SHOTS if method.role == "control" else 1)]
