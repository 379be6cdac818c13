"""Takes each model through ever larger subproblems, until its claims can no longer be decided."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from qvrp.errors import InputError, Interrupted, QvrpError
from qvrp.problem import Instance, PricingProblem
from qvrp.problem.instance import explain
from qvrp.qubo.penalties import Penalty
from qvrp.search.supervisor import supervise
from qvrp.stop import Stop, Stopped
from qvrp.study.validate.claims import Finding, Trial
from qvrp.study.validate.polynomial import TooWide, exact_energies
from qvrp.study.validate.references import Problem
from qvrp.study.validate.result import CLAIMS, Check, Claim, Counterexample, Validation
from qvrp.study.validate.subjects import Model, Rung, Subject, subjects
from qvrp.study.validate.subproblems import Samples, at_size, part_of, take_samples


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
    check_limit: float = 1.0,
    time_limit: float = 100.0,
    seed: int = 0,
) -> Validation:
    """Check QUBO models against CP-SAT on subproblems from a run on ``instance``.

    ``models`` are names, or subclasses of ``PricingQubo`` or ``SeparationQubo`` that are built from
    a problem alone; all five of ours by default. A larger instance is first cut down to
    ``customers``. A check is undecided once a search takes ``check_limit`` of CP-SAT's
    deterministic seconds, and its claim is then not tried at larger sizes. ``time_limit``, in
    seconds, holds for the whole. Ctrl-C raises ``Interrupted``.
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
    tested = subjects(models, part.customers, penalty, limits.seed)
    checks: list[Check] = []
    stop = Stop()

    def climb() -> None:
        climbs = [_Climb(subject, samples, limits, stop, checks) for subject in tested]
        # All models take their small sizes first, so a time limit starves none of them.
        for rungs in zip_longest(*(subject.rungs for subject in tested)):
            for climber, rung in zip(climbs, rungs, strict=True):
                if rung is not None:
                    climber.take(rung)

    try:
        samples = take_samples(part, limits.seed, limits.time_limit / 2)
        stopped = supervise(climb, stop, started + limits.time_limit - time.monotonic())
    except KeyboardInterrupt:
        stopped = "interrupted"
    result = Validation(
        instance=instance.name,
        customers=part.customers,
        seed=limits.seed,
        models=tuple(subject.name for subject in tested),
        checks=tuple(checks),
        stopped=stopped,
        seconds=time.monotonic() - started,
    )
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


class _Climb:
    """One model's way up its sizes. Verdicts are appended to ``checks`` as they come."""

    def __init__(
        self, subject: Subject, samples: Samples, limits: _Limits, stop: Stop, checks: list[Check]
    ) -> None:
        self._name, self._limits, self._stop = subject.name, limits, stop
        self._samples = samples.pricing if subject.prices else samples.separation
        self._checks = checks
        self._open = list(CLAIMS)
        self._seen: list[tuple[Problem, Any]] = []

    def take(self, rung: Rung) -> None:
        for stage, problem in at_size(self._samples, rung.customers, self._limits.seed).items():
            if not self._open:
                return
            with _blaming(self._name, stage):
                qubo = rung.build(problem)
                if (problem, qubo.bqm) not in self._seen:  # a larger rung may change nothing
                    self._seen.append((problem, qubo.bqm))
                    trial = Trial(qubo, problem, self._limits.check_limit, self._stop)
                    self._try(trial, stage, problem)

    def _try(self, trial: Trial, stage: str, problem: Problem) -> None:
        for claim in list(self._open):
            self._stop.check()
            finding = _decided(getattr(trial, claim))
            self._checks.append(self._check(trial, claim, finding, stage, problem))
            if finding.verdict != "proved":
                self._open.remove(claim)

    def _check(
        self, trial: Trial, claim: Claim, finding: Finding, stage: str, problem: Problem
    ) -> Check:
        bqm, counterexample = trial.qubo.bqm, None
        if finding.row is not None:
            counterexample = Counterexample(
                ones=tuple(
                    str(v) for v, bit in zip(bqm.variables, finding.row, strict=True) if bit
                ),
                energy=exact_energies(bqm, finding.row[None])[0],
                problem=problem,
            )
        cuts = forbidden = 0
        if isinstance(problem, PricingProblem):
            cuts = len(problem.rewards)
            forbidden = int(np.count_nonzero(~problem.allowed)) - len(problem.demands)
        return Check(
            model=self._name,
            claim=claim,
            verdict=finding.verdict,
            subproblem=stage,
            customers=problem.customers,
            variables=bqm.num_variables,
            cuts=cuts,
            forbidden_arcs=forbidden,
            tolerance=trial.tolerance,
            detail=finding.detail,
            counterexample=counterexample,
        )


def _decided(decide: Callable[[], Finding]) -> Finding:
    try:
        return decide()
    except Stopped:
        return Finding("undecided", "CP-SAT did not finish within its limit")
    except TooWide:
        return Finding("undecided", "the coefficients span more digits than CP-SAT's integers")


@contextmanager
def _blaming(model: str, stage: str) -> Iterator[None]:
    """A model's own code may fail in any way; say where, and keep the cause for a debugger."""
    try:
        yield
    except (QvrpError, Stopped):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the model {model} failed on the {stage} subproblem: {cause}") from error
