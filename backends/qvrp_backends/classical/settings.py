"""The options of the classical back ends."""

from typing import Self

from pydantic import Field, model_validator

from qvrp_backends.classical import EXCITATIONS
from qvrp_backends.description import Settings


class CoolingSettings(Settings):
    num_sweeps: int | None = Field(
        default=None,
        ge=1,
        le=10**6,
        description="sweeps of a read (default: 32 for anneal; else by size, 16 to 1000)",
    )
    hot: float = Field(default=1, ge=1e-9, le=1e9, description="factor on the first temperature")
    cold: float | None = Field(
        default=None, ge=1e-9, le=1e9, description="factor on the last temperature of every read"
    )


class AnnealingSettings(CoolingSettings):
    excitations: float = Field(
        default=EXCITATIONS,
        ge=0,
        description="half of the reads end warm, about this many flips from a minimum; 0: all cold",
    )
    beta_start: float | None = Field(
        default=None, gt=0, description="first inverse temperature (default: from the biases)"
    )
    beta_end: float | None = Field(
        default=None, gt=0, description="last inverse temperature of every read"
    )

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.beta_start and self.beta_end and self.beta_start > self.beta_end:
            raise ValueError("beta_start must not be above beta_end")
        if self.beta_start and self.hot != 1:
            raise ValueError("hot and beta_start both set the first temperature: give one")
        if self.beta_end and self.cold:
            raise ValueError("cold and beta_end both set the last temperature: give one")
        if self.cold and self.excitations and "excitations" in self.model_fields_set:
            raise ValueError("cold ends every read cold, so it excludes excitations")
        return self


class PathIntegralSettings(AnnealingSettings):
    field: float = Field(
        default=1, ge=0, le=100, description="factor on the transverse field; 0 turns it off"
    )


class TabuSettings(Settings):
    tenure: int | None = Field(
        default=None,
        ge=0,
        description="moves for which a return stays forbidden (default: by size)",
    )
    restarts: int = Field(default=0, ge=0, le=1000, description="restarts within a read")
    effort: int = Field(
        default=10, ge=1, le=10**5, description="flips that a search weighs, over variables squared"
    )
    moves: int | None = Field(
        default=None,
        ge=1,
        le=10**6,
        description="of a read of tabu:groups (default: 10 for each group or lone variable)",
    )


class RandomSettings(Settings):
    ones: float = Field(
        default=2.0, gt=0, description="mean ones of sparse coins; others are fair unless it is set"
    )
