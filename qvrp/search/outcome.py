"""Turn the state of a run into its result."""

from typing import TYPE_CHECKING, Any

from qvrp.problem.result import (
    PricingReport,
    Result,
    SeparationReport,
    Status,
)
from qvrp.problem.solution import faults
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import StopReason
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.samplers import Samplers
from qvrp.search.state.first_bounds import plain_infeasibility
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings

if TYPE_CHECKING:
    from qvrp_backends import Backend


def solve_result(
    settings: Settings,
    proof: Proof,
    observer: Observer,
    samplers: Samplers,
    stopped: StopReason | None,
) -> Result:
    instance, now = settings.instance, observer.snapshot()
    proved = now.lower_bound >= proof.incumbent.cutoff
    status: Status
    if now.routes:
        assert not faults(instance, now.routes)
        status = "optimal" if proved else "feasible"
    else:
        status = "infeasible" if proved else "unknown"
    number = int if instance.integer_costs and now.routes else float
    reason = plain_infeasibility(instance) or (
        f"the demands cannot be packed into {instance.vehicles} vehicles "
        f"of capacity {instance.capacity:.15g}"
    )
    return Result(
        **shared_fields(
            settings,
            observer,
            samplers,
            stopped if stopped == "interrupted" or not proved else None,
        ),
        status=status,
        cost=None if now.cost is None else number(now.cost),
        lower_bound=None if status == "infeasible" else number(now.lower_bound),
        gap=now.gap,
        routes=now.routes or (),
        nodes=proof.nodes,
        infeasibility=reason if status == "infeasible" else None,
        seconds_by_part=dict(observer.clock.by_part),
        history=tuple(observer.history),
    )


def shared_fields(
    settings: Settings, observer: Observer, samplers: Samplers, stopped: StopReason | None
) -> dict[str, Any]:
    pricing = PricingReport(
        **_report_fields(observer.clock, "pricing", observer.pricing, samplers.pricing_backend),
        sampler_columns=observer.pricing.found["sampler"],
        heuristic_columns=observer.pricing.found["heuristic"],
    )
    separation = SeparationReport(
        **_report_fields(
            observer.clock, "separation", observer.separation, samplers.separation_backend
        ),
        sampler_cuts=observer.separation.found["sampler"],
        heuristic_cuts=observer.separation.found["heuristic"],
    )
    return {
        "instance": settings.instance.name,
        "backend": " + ".join(dict.fromkeys([pricing.backend, separation.backend])),
        "simulated": "simulated" in (pricing.backend_kind, separation.backend_kind),
        "seed": settings.options.seed,
        "seconds": observer.clock.seconds,
        "stopped": stopped,
        "pricing": pricing,
        "separation": separation,
    }


def _report_fields(
    clock: Clock, task: str, tally: Tally, backend: "Backend | None"
) -> dict[str, Any]:
    roles: tuple[Role, ...] = ("sampler", "heuristic", "exact")
    return {
        "backend": "none" if backend is None else backend.spec,
        "backend_kind": "none" if backend is None else backend.kind,
        "device": {} if backend is None else backend.usage(),
        "model": tally.model,
        "exact_calls": tally.rounds["exact"],
        "heuristic_calls": tally.rounds["heuristic"],
        "sampler_rounds": tally.rounds["sampler"],
        "sampler_calls": tally.sampler_calls,
        "samples": tally.samples,
        "max_variables": tally.max_variables,
        "sampler_failure": tally.sampler_failure,
        **{f"{role}_seconds": clock.by_part.get(f"{role} {task}", 0.0) for role in roles},
    }
