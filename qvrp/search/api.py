"""``solve`` and ``bound``."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from qvrp.errors import InputError, Interrupted
from qvrp.master.lp import NumericalTrouble
from qvrp.problem import Instance, Solution
from qvrp.problem.solution import faults
from qvrp.search.first_bounds import plain_infeasibility, simple_bound
from qvrp.search.options import Options
from qvrp.search.outcome import shared_fields, solve_result
from qvrp.search.result import BoundResult, Progress, Result, StopReason
from qvrp.search.run import Run
from qvrp.search.supervisor import supervise
from qvrp.search.tuning import Tuning
from qvrp.search.warm_start import WarmStart
from qvrp.stop import TooHard

if TYPE_CHECKING:
    from qvrp.search.root_bound import PricingMethod, RootBound, SeparationMethod

OnProgress = Callable[[Progress], None] | None


def solve(
    instance: Instance,
    *,
    backend: Any = "neal",
    pricing_backend: Any = None,
    separation_backend: Any = None,
    pricing_model: Literal["auto", "slots", "domain-wall", "moves"] = "auto",
    separation_model: Literal["auto", "fractional", "rounded"] = "auto",
    penalty: Literal["paper", "tight"] | float = "tight",
    exact_pricer: Literal["labeling", "cpsat"] = "labeling",
    lp: Literal["glop", "highs"] = "glop",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int = 1024,
    root_only: bool = False,
    initial: Solution | Result | None = None,
    on_progress: OnProgress = None,
) -> Result:
    """Find optimal routes by branch-price-and-cut, or the best routes and bound within the limits.

    A back end is a config string or any ``dimod.Sampler``. ``time_limit`` is in seconds and
    ``memory_limit`` in megabytes of labels. ``on_progress`` is called from another thread.
    Ctrl-C raises ``Interrupted``, which carries the result so far.
    """
    return run_solve(instance, _options(locals()), Tuning(), initial, on_progress)


def bound(
    instance: Instance,
    *,
    backend: Any = "neal",
    pricing_backend: Any = None,
    separation_backend: Any = None,
    pricing_model: Literal["auto", "slots", "domain-wall", "moves"] = "auto",
    separation_model: Literal["auto", "fractional", "rounded"] = "auto",
    penalty: Literal["paper", "tight"] | float = "tight",
    exact_pricer: Literal["labeling", "cpsat"] = "labeling",
    lp: Literal["glop", "highs"] = "glop",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int = 1024,
    cuts: Literal["none", "capacity"] = "none",
    on_progress: OnProgress = None,
) -> BoundResult:
    """The root LP over elementary routes. The back end prices until it first finds nothing, and
    then the exact pricer takes over. The options are those of ``solve``."""
    return run_bound(instance, _options(locals()), on_progress=on_progress)


def _options(arguments: dict[str, Any]) -> Options:
    if not isinstance(arguments["instance"], Instance):
        raise InputError("the first argument must be a qvrp.Instance; qvrp.read(path) gives one")
    return Options(**{name: arguments[name] for name in Options.model_fields if name in arguments})


def run_solve(
    instance: Instance,
    options: Options,
    tuning: Tuning,
    initial: Solution | Result | None = None,
    on_progress: OnProgress = None,
) -> Result:
    if options.exact_pricer == "cpsat":  # the reference must not lean on labeling for its proofs
        tuning = replace(tuning, arc_fixing=False, diving_steps=0)
    run = Run(instance, options, tuning, on_progress)
    if initial is not None:
        if found := faults(instance, initial.routes):
            raise InputError(f"the initial routes are no solution: {'; '.join(found[:3])}")
        run.offer(initial.routes)
    if tuning.warm_start and not plain_infeasibility(instance):
        run.warm_start = WarmStart(instance, options.seed, run.stop)

    def search() -> None:
        if options.root_only:
            from qvrp.search.price_and_branch import price_and_branch as method
        else:
            from qvrp.search.tree import search_tree as method
        run.advance(0)
        method(run)

    try:
        stopped = _supervised(run, search, thrifty=True)
    finally:
        if run.warm_start is not None:
            run.warm_start.close()
    if stopped and run.warm_start is not None:
        run.offer(run.warm_start.found_by(math.inf, wait=False))
        run.offer([(customer,) for customer in range(1, instance.customers + 1)])
    run.report(last=True)
    result = solve_result(run, stopped or "root only")
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def run_bound(
    instance: Instance,
    options: Options,
    *,
    pricing: "PricingMethod" = "backend",
    separation: "SeparationMethod" = "backend",
    on_progress: OnProgress = None,
) -> BoundResult:
    """``bound``, where a classical method may take the back end's place."""
    run = Run(instance, options, Tuning(), on_progress)
    roots: list[RootBound] = []

    def search() -> None:
        from qvrp.search.root_bound import RootBound

        roots.append(RootBound(run, pricing, separation))
        roots[0].compute()

    stopped = _supervised(run, search, thrifty=False)
    run.report(last=True)
    infeasible = run.lower_bound >= run.incumbent.cutoff
    root = roots[0] if roots and not infeasible else None
    result = BoundResult(
        **shared_fields(run, stopped),
        status="infeasible" if infeasible else "stopped" if stopped else "converged",
        lower_bound=None if infeasible else run.lower_bound,
        bound_before_cuts=root.bound_before_cuts if root else None,
        lp_at_handover=root.lp_at_handover if root else None,
        cuts=root.cuts if root else 0,
    )
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def _supervised(run: Run, search: Callable[[], None], thrifty: bool) -> StopReason | None:
    def whole_run() -> None:
        instance = run.instance
        run.lower_bound = math.inf if plain_infeasibility(instance) else simple_bound(instance)
        with run.samplers:
            run.samplers.start(instance, run.stop, run.pricing, run.separation, thrifty)
            if run.lower_bound < math.inf:
                search()

    limit = run.options.time_limit
    try:
        return supervise(whole_run, run.stop, None if limit is None else limit - run.seconds)
    except (TooHard, MemoryError):
        return "memory limit"
    except NumericalTrouble:
        return "numerical trouble"
