"""What a validation found."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, SkipValidation, computed_field, field_serializer

from qvrp.qubo.plain import Problem, plain_fields
from qvrp.runtime.stop import StopReason

Claim = Literal["energy", "minimum", "penalty"]
Verdict = Literal["proved", "refuted", "undecided"]

CLAIMS: tuple[Claim, ...] = ("energy", "minimum", "penalty")


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Counterexample(_Frozen):
    """The variables that are 1, their energy, and the subproblem that the model was given."""

    ones: tuple[str, ...]
    energy: float
    problem: SkipValidation[Problem]

    @field_serializer("problem")
    def _plain(self, problem: Problem) -> dict[str, Any]:
        return plain_fields(problem)


class Check(_Frozen):
    """One claim about one model of one subproblem. The verdict holds for that size alone.

    ``shifted`` marks a minimum that is right with the declared soft term, and yet is not the best
    answer of its neighbourhood.
    """

    model: str
    claim: Claim
    verdict: Verdict
    subproblem: str
    customers: int
    variables: int
    cuts: int
    forbidden_arcs: int
    tolerance: float
    detail: str
    shifted: bool
    counterexample: Counterexample | None = None


class Validation(_Frozen):
    """``customers`` is the size of the run that the subproblems came from.

    ``skipped`` has the reason for each of our models that cannot express the instance.
    """

    format_version: Literal[1] = 1
    instance: str
    customers: int
    seed: int
    models: tuple[str, ...]
    checks: tuple[Check, ...]
    stopped: StopReason | None
    seconds: float
    skipped: dict[str, str] = {}

    @computed_field  # type: ignore[prop-decorator]
    @property
    def ok(self) -> bool:
        """Nothing was refuted, and something was proved for each model."""
        proved = {check.model for check in self.checks if check.verdict == "proved"}
        refuted = any(check.verdict == "refuted" for check in self.checks)
        return not refuted and proved >= set(self.models)
