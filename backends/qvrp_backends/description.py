"""What can be known of a back end without starting it, and the options that all of them take."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from qvrp_backends.errors import SpecError
from qvrp_backends.request import CLASSICAL_VARIABLES
from qvrp_backends.spec import Spec

Kind = Literal["classical", "simulated", "hardware"]

DEFAULT_MAX_JOBS = 50
DEFAULT_MAX_SECONDS = 10.0


@dataclass(frozen=True)
class Description:
    """``max_variables`` is None without a limit, or if only the device itself can tell."""

    spec: str
    kind: Kind
    max_variables: int | None
    preferred_variables: int
    num_reads: int | None
    max_jobs: int | None
    max_seconds: float | None

    def limited(self, limit: int | None, settings: "Settings") -> Self:
        """This description, for a device that takes at most ``limit`` variables."""
        if limit is None:
            return self
        limit = min(limit, self.max_variables or limit)
        if settings.variables is not None and settings.variables > limit:
            raise SpecError(
                f"{self.spec} takes at most {limit} variables, not {settings.variables}"
            )
        preferred = min(self.preferred_variables, limit)
        return replace(self, max_variables=limit, preferred_variables=preferred)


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
        jobs, seconds = default_cap if kind == "hardware" else (None, None)
        return Description(
            spec=str(spec),
            kind=kind,
            max_variables=None,
            preferred_variables=self.variables or preferred,
            num_reads=self.num_reads,
            max_jobs=jobs if self.max_jobs is None else self.max_jobs,
            max_seconds=seconds if self.max_seconds is None else self.max_seconds,
        ).limited(limit, self)
