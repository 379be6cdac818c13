"""Turn the state of a run into its result."""

from typing import TYPE_CHECKING, Any

from qvrp.problem.solution import faults
from qvrp.search.first_bounds import plain_infeasibility
from qvrp.search.result import (
    PricingReport,
    Result,
    SeparationReport,
    Status,
    StopReason,
)
from qvrp.search.run import Run
from qvrp.tally import Role, Tally

if TYPE_CHECKING:
    from qvrp_backends import Backend


def solve_result(run: Run, stopped: StopReason | None) -> Result:
    instance, now = run.instance, run.snapshot()
    proved = now.lower_bound >= run.incumbent.cutoff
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
        **shared_fields(run, stopped if stopped == "interrupted" or not proved else None),
        status=status,
        cost=None if now.cost is None else number(now.cost),
        lower_bound=None if status == "infeasible" else number(now.lower_bound),
        gap=now.gap,
        routes=now.routes or (),
        nodes=run.nodes,
        infeasibility=reason if status == "infeasible" else None,
        seconds_by_part=dict(run.seconds_by_part),
        history=tuple(run.history),
    )


def shared_fields(run: Run, stopped: StopReason | None) -> dict[str, Any]:
    samplers = run.samplers
    pricing = PricingReport(
        **_report_fields(run, "pricing", run.pricing, samplers.pricing_backend),
        sampler_columns=run.pricing.found["sampler"],
        heuristic_columns=run.pricing.found["heuristic"],
    )
    separation = SeparationReport(
        **_report_fields(run, "separation", run.separation, samplers.separation_backend),
        sampler_cuts=run.separation.found["sampler"],
        heuristic_cuts=run.separation.found["heuristic"],
    )
    return {
        "instance": run.instance.name,
        "backend": " + ".join(dict.fromkeys([pricing.backend, separation.backend])),
        "simulated": "simulated" in (pricing.backend_kind, separation.backend_kind),
        "seed": run.options.seed,
        "seconds": run.seconds,
        "stopped": stopped,
        "pricing": pricing,
        "separation": separation,
    }


def _report_fields(run: Run, task: str, tally: Tally, backend: "Backend | None") -> dict[str, Any]:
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
        **{f"{role}_seconds": run.seconds_by_part.get(f"{role} {task}", 0.0) for role in roles},
    }
