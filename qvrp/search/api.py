"""``solve`` and ``bound``."""

from typing import TYPE_CHECKING, Any, Literal

from qvrp.formats.atomic import StrPath
from qvrp.problem import Instance, Solution
from qvrp.problem.options import Options
from qvrp.problem.result import BoundResult, Result
from qvrp.problem.solution import faults
from qvrp.runtime.errors import InputError, Interrupted
from qvrp.search.node.loop import NodeSolver
from qvrp.search.outcome import shared_fields, solve_result
from qvrp.search.run import Run
from qvrp.search.solving import Solving
from qvrp.search.state.horizons import horizons
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.observer import OnProgress
from qvrp.search.state.settings import Settings
from qvrp.search.state.tuning import Tuning

if TYPE_CHECKING:
    from qvrp.formats.solutions import Routes
    from qvrp.search.root_bound import PricingMethod, RootBound, SeparationMethod


def solve(
    instance: Instance,
    *,
    backend: Any = "neal",
    pricing_backend: Any = None,
    separation_backend: Any = None,
    pricing_model: Literal["auto", "slots", "domain-wall", "moves", "window"] = "auto",
    separation_model: Literal["auto", "fractional", "rounded", "violation"] = "auto",
    penalty: Literal["paper", "tight"] | float = "tight",
    exact_pricer: Literal["labeling", "cpsat"] = "labeling",
    lp: Literal["auto", "glop", "highs"] = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    root_only: bool = False,
    initial: "Routes | None" = None,
    on_progress: OnProgress = None,
    selection_backend: Any = None,
    heuristics: Literal["on", "off"] = "on",
    threads: int | None = None,
    checkpoint: StrPath | None = None,
    cluster: str | None = None,
    certificate: StrPath | None = None,
) -> Result:
    """Find optimal routes by branch-price-and-cut, or the best routes and bound within the limits.

    A back end is a config string or any ``dimod.Sampler``. ``time_limit`` is in seconds and
    ``memory_limit`` in megabytes of labels, by default half of the machine's. ``on_progress`` is
    called from another thread. At any stop, a ``certificate`` is written that ``verify`` can check.
    Ctrl-C raises ``Interrupted``, which carries the result so far.
    """
    return run_solve(instance, _options(locals()), Tuning(), initial, on_progress)


def bound(
    instance: Instance,
    *,
    backend: Any = "neal",
    pricing_backend: Any = None,
    separation_backend: Any = None,
    pricing_model: Literal["auto", "slots", "domain-wall", "moves", "window"] = "auto",
    separation_model: Literal["auto", "fractional", "rounded", "violation"] = "auto",
    penalty: Literal["paper", "tight"] | float = "tight",
    exact_pricer: Literal["labeling", "cpsat"] = "labeling",
    lp: Literal["auto", "glop", "highs"] = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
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
    initial: "Routes | None" = None,
    on_progress: OnProgress = None,
) -> Result:
    given = None if initial is None else _as_start(instance, initial)
    with Solving(Settings(instance, options, tuning.under(options)), on_progress) as solving:
        run = solving.run
        if given is not None:
            run.proof.incumbent.offer(given.routes, given.route_vehicles)
        stopped = run.supervised(solving.prepare, solving.search, solving=True)
        if stopped:
            solving.take_what_was_found()
    run.observer.report(last=True)
    result = solve_result(
        run.settings, run.proof, run.observer, run.samplers, stopped or "root only", solving.resumed
    )
    solving.certify(result)
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def _as_start(instance: Instance, initial: "Routes") -> Solution:
    from qvrp.formats.solutions import as_solution

    given = as_solution(instance, initial)
    if found := faults(instance, given.routes, given.route_vehicles):
        raise InputError(f"the initial routes are no solution: {'; '.join(found[:3])}")
    return given


def run_bound(
    instance: Instance,
    options: Options,
    *,
    pricing: "PricingMethod" = "backend",
    separation: "SeparationMethod" = "backend",
    on_progress: OnProgress = None,
) -> BoundResult:
    """``bound``, where a classical method may take the back end's place."""
    run = Run(settings := Settings(instance, options), on_progress)
    proof, observer, samplers, stop = run.proof, run.observer, run.samplers, run.stop
    roots: list[RootBound] = []

    def search() -> None:
        from qvrp.search.root_bound import RootBound

        solver = NodeSolver(settings, proof, observer, stop, samplers)
        roots.append(RootBound(settings, solver, stop))
        for _ in horizons(settings.network, proof):
            roots[0].compute(proof, pricing, separation)

    stopped = run.supervised(run.draw_first_bound, search, solving=False)
    observer.report(last=True)
    infeasible = proof.complete
    root = roots[0] if roots and not infeasible else None
    result = BoundResult(
        **shared_fields(settings, observer, samplers, stopped),
        status="infeasible" if infeasible else "stopped" if stopped else "converged",
        lower_bound=None if infeasible else _tidy(proof.lower_bound, proof.incumbent),
        bound_before_cuts=root
        and root.bound_before_cuts
        and _tidy(root.bound_before_cuts, proof.incumbent),
        lp_at_handover=root.lp_at_handover if root else None,
        lp_value=root.lp_value if root else None,
        cuts=root.cuts if root else 0,
    )
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def _tidy(bound: float, incumbent: Incumbent) -> float:
    """An LP value that is whole but for the allowance for rounding errors is reported as whole."""
    rounded = incumbent.rounded(bound)
    return rounded if 0 < rounded - bound <= 1e-10 * bound else bound
