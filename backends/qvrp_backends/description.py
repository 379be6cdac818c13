"""What can be known of a back end without starting it, and the options that all of them take."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from qvrp_backends.errors import SpecError
from qvrp_backends.spec import Spec

Kind = Literal["classical", "simulated", "hardware"]

CLASSICAL_VARIABLES = 32
DEFAULT_MAX_JOBS = 50
DEFAULT_MAX_SECONDS = 10.0


@dataclass(frozen=True)
class Description:
    """``max_variables`` is None without a limit, or if only the device itself can tell."""

    spec: str
    kind: Kind
    max_variables: int | None
    preferred_variables: int
    max_jobs: int | None
    max_seconds: float | None


class Settings(BaseModel):
    """A field's description is what ``qvrp backends`` prints."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    num_reads: int | None = Field(
        default=None, ge=1, le=10**6, description="samples of each QUBO (default: the caller's)"
    )
    variables: int | None = Field(
        default=None, ge=1, description="size of the models that `auto` builds"
    )
    max_jobs: int | None = Field(default=None, ge=0, description="cap on jobs")
    max_seconds: float | None = Field(default=None, ge=0, description="cap on device seconds")

    def describe(
        self,
        spec: Spec | str,
        kind: Kind = "classical",
        *,
        limit: int | None = None,
        preferred: int = CLASSICAL_VARIABLES,
        default_cap: tuple[int, float] = (DEFAULT_MAX_JOBS, DEFAULT_MAX_SECONDS),
    ) -> Description:
        """Lay these settings over a back end's own figures. Only hardware has a default cap."""
        if limit is not None:
            if self.variables is not None and self.variables > limit:
                raise SpecError(f"{spec} takes at most {limit} variables, not {self.variables}")
            preferred = min(preferred, limit)
        jobs, seconds = default_cap if kind == "hardware" else (None, None)
        return Description(
            spec=str(spec),
            kind=kind,
            max_variables=limit,
            preferred_variables=self.variables or preferred,
            max_jobs=jobs if self.max_jobs is None else self.max_jobs,
            max_seconds=seconds if self.max_seconds is None else self.max_seconds,
        )
