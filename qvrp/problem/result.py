"""What a run reports, while it goes and when it ends. The fields are the JSON keys."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from qvrp.problem import Route
from qvrp.runtime.stop import StopReason

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Progress(_Record):
    """One moment of a run. ``routes`` are given when they are a new incumbent."""

    seconds: float
    lower_bound: float
    cost: float | None
    gap: float | None
    nodes: int
    open_nodes: int
    routes: tuple[Route, ...] | None = None


class _SubproblemReport(_Record):
    backend: str
    backend_kind: Literal["none", "classical", "simulated", "hardware"]
    model: str | None
    exact_calls: int
    exact_seconds: float
    heuristic_calls: int
    heuristic_seconds: float
    sampler_rounds: int
    sampler_calls: int
    sampler_seconds: float
    samples: int
    max_variables: int
    sampler_failure: str | None
    device: dict[str, Any]


class PricingReport(_SubproblemReport):
    sampler_columns: int
    heuristic_columns: int


class SeparationReport(_SubproblemReport):
    sampler_cuts: int
    heuristic_cuts: int


class _RunResult(_Record):
    format_version: Literal[1] = 1
    instance: str
    backend: str
    simulated: bool
    seed: int
    seconds: float
    stopped: StopReason | None
    pricing: PricingReport
    separation: SeparationReport


class Result(_RunResult):
    """The outcome of ``solve``. ``lower_bound`` is None only for an infeasible instance."""

    status: Status
    cost: int | float | None
    lower_bound: int | float | None
    gap: float | None
    routes: tuple[Route, ...]
    nodes: int
    infeasibility: str | None
    seconds_by_part: dict[str, float]
    history: tuple[Progress, ...]


class BoundResult(_RunResult):
    """The outcome of ``bound``. ``lower_bound`` is valid even if the run was stopped.

    ``lp_at_handover`` is the master's value when the back end first found no route; it is no bound.
    """

    status: Literal["converged", "stopped", "infeasible"]
    lower_bound: float | None
    bound_before_cuts: float | None
    lp_at_handover: float | None
    cuts: int
