"""Turn the state of a run into its result."""

import math
from collections.abc import Sequence
from typing import Any

from qvrp.problem import Instance, Route
from qvrp.problem.result import (
    BranchingReport,
    PricingReport,
    Result,
    SelectionReport,
    SeparationReport,
    Status,
)
from qvrp.problem.solution import faults, lost_prizes, on_board, unserved
from qvrp.problem.timetable import timetable
from qvrp.runtime.stop import StopReason
from qvrp.runtime.tally import Role
from qvrp.runtime.tolerances import LARGEST_EXACT_COST
from qvrp.search.node.samplers import Samplers
from qvrp.search.state.infeasibility import cause
from qvrp.search.state.observer import Observer
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings


def solve_result(
    settings: Settings,
    proof: Proof,
    observer: Observer,
    samplers: Samplers,
    stopped: StopReason | None,
    resumed: bool,
) -> Result:
    instance, now = settings.instance, observer.snapshot()
    proved = now.lower_bound >= proof.incumbent.cutoff
    routes, vehicles = now.routes or (), now.route_vehicles or ()
    found = now.cost is not None  # with prizes, a solution may have no route
    status: Status
    if found:
        assert not faults(instance, routes, vehicles)
        status = "optimal" if proved else "feasible"
    else:
        status = "infeasible" if proved else "unknown"
    whole = instance.integer_costs and (now.cost or 0) <= LARGEST_EXACT_COST
    number = int if whole and found else float
    tally = observer.tallies["selection"]
    selection = SelectionReport(
        **_report_fields(observer, samplers, "selection"),
        sampler_solutions=tally.found["sampler"],
        heuristic_solutions=tally.found["heuristic"],
    )
    sets = observer.tallies["branching"]
    branching = BranchingReport(
        sampler_rounds=sets.rounds["sampler"],
        sampler_chosen=sets.found["sampler"],
        sampler_candidates=sets.samples,
        other_candidates=sets.rivals,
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
        **(plan_fields(instance, routes, vehicles) if found else {"routes": ()}),
        vehicle_names=instance.vehicle_names,
        load_names=instance.load_labels,
        selection=selection,
        branching=branching,
        resumed=resumed,
        nodes=proof.nodes,
        infeasibility=cause(instance, settings.network) if status == "infeasible" else None,
        seconds_by_part=dict(observer.clock.by_part),
        history=tuple(observer.history),
    )


def plan_fields(
    instance: Instance, routes: Sequence[Route], vehicles: Sequence[int]
) -> dict[str, Any]:
    """What a result says of its solution."""
    times = [timetable(instance, *pair) for pair in zip(routes, vehicles, strict=True)]
    windows = [
        [(opening, closing if closing < math.inf else None) for opening, closing in own.windows]
        for own in times
    ]
    return {
        "routes": routes,
        "route_vehicles": vehicles,
        "schedules": [own.starts for own in times],
        "route_windows": [] if instance.time_windows is None else windows,
        "route_loads": [on_board(instance, route).tolist() for route in routes],
        "unserved": unserved(instance, routes),
        "unserved_prizes": lost_prizes(instance, routes),
    }


def shared_fields(
    settings: Settings, observer: Observer, samplers: Samplers, stopped: StopReason | None
) -> dict[str, Any]:
    priced, separated = observer.tallies["pricing"].found, observer.tallies["separation"].found
    pricing = PricingReport(
        **_report_fields(observer, samplers, "pricing"),
        sampler_columns=priced["sampler"],
        heuristic_columns=priced["heuristic"],
    )
    separation = SeparationReport(
        **_report_fields(observer, samplers, "separation"),
        sampler_cuts=separated["sampler"],
        heuristic_cuts=separated["heuristic"],
    )
    backends = list(samplers.backends.values()) or [None]
    return {
        "instance": settings.instance.name,
        "backend": " + ".join(dict.fromkeys(b.spec if b else "none" for b in backends)),
        "simulated": any(b is not None and b.kind == "simulated" for b in backends),
        "seed": settings.options.seed,
        "seconds": observer.clock.seconds,
        "stopped": stopped,
        "pricing": pricing,
        "separation": separation,
        "assumptions": settings.instance.assumptions,
    }


def _report_fields(observer: Observer, samplers: Samplers, task: str) -> dict[str, Any]:
    clock, tally, backend = observer.clock, observer.tallies[task], samplers.backends.get(task)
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
