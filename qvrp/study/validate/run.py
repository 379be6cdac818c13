"""``validate``: records a run, and takes each model through its subproblems."""

import time
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from qvrp.problem import Instance
from qvrp.problem.frozen import explain
from qvrp.qubo.pricing.penalties import Penalty
from qvrp.runtime.errors import InputError, Interrupted
from qvrp.runtime.stop import Stop
from qvrp.runtime.supervisor import supervise
from qvrp.study.validate.climb import Climb
from qvrp.study.validate.references import Reference
from qvrp.study.validate.result import Check, Validation
from qvrp.study.validate.subjects import Model, expressible, subjects
from qvrp.study.validate.subproblems import at_size, part_of, take_samples


class _Limits(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    customers: int = Field(ge=1)
    check_limit: float = Field(gt=0)
    time_limit: float = Field(gt=0)
    seed: int = Field(ge=0)


def validate(
    instance: Instance,
    *,
    models: Sequence[Model] | Model | None = None,
    penalty: Penalty = "tight",
    customers: int = 25,
    check_limit: float = 0.5,
    time_limit: float = 100.0,
    seed: int = 0,
) -> Validation:
    """Check QUBO models against CP-SAT on subproblems from a run on ``instance``.

    ``models`` are names, or subclasses of ``PricingQubo``, ``SeparationQubo`` or ``SelectionQubo``
    that are built from a problem alone; by default all of ours that can express the instance. A
    larger instance is first cut down to ``customers``. A check is undecided once a search takes
    ``check_limit`` of CP-SAT's deterministic seconds, and no proof of its claim is then tried at
    larger sizes.
    ``time_limit``, in seconds, holds for the whole. Ctrl-C raises ``Interrupted``.
    """
    started = time.monotonic()
    if not isinstance(instance, Instance):
        raise InputError("validate needs an Instance; qvrp.read gives one for a file")
    try:
        limits = _Limits(
            customers=customers, check_limit=check_limit, time_limit=time_limit, seed=seed
        )
    except ValidationError as error:
        raise InputError(explain(error)) from None
    part = part_of(instance, limits.customers, limits.seed)
    chosen, skipped = expressible(models, part)
    tested = subjects(chosen, part.customers, penalty, limits.seed)
    tasks = {subject.task for subject in tested}
    checks: list[Check] = []
    stop = Stop()

    @cache
    def references(task: str, size: int) -> dict[str, Reference]:
        problems = at_size(task, samples[task], size, limits.seed)
        return {stage: Reference(problem, stop) for stage, problem in problems.items()}

    def climb() -> None:
        climbs = [Climb(subject, limits.check_limit, checks.append) for subject in tested]
        # All models take their small sizes first, so a time limit starves none of them.
        for rungs in zip_longest(*(subject.rungs for subject in tested)):
            for subject, climber, rung in zip(tested, climbs, rungs, strict=True):
                if rung is not None:
                    climber.take(rung, references(subject.task, rung.customers))

    try:
        samples = take_samples(part, tasks, limits.seed, limits.time_limit / 2)
        stopped = supervise(climb, stop, started + limits.time_limit - time.monotonic())
    except KeyboardInterrupt:
        stopped = "interrupted"
    result = Validation(
        instance=instance.name,
        customers=part.customers,
        seed=limits.seed,
        models=tuple(subject.name for subject in tested),
        checks=tuple(checks),
        skipped=skipped,
        stopped=stopped,
        seconds=time.monotonic() - started,
    )
    if stopped == "interrupted":
        raise Interrupted(result)
    return result
