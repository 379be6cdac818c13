"""The options of the classical back ends."""

from typing import Self

from pydantic import Field, model_validator

from qvrp_backends.description import Settings


class AnnealingSettings(Settings):
    num_sweeps: int | None = Field(
        default=None, ge=1, le=10**6, description="sweeps of a read (default: by size, 16 to 1000)"
    )
    excitations: float = Field(
        default=2.0,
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
        return self


class TabuSettings(Settings):
    tenure: int | None = Field(
        default=None, ge=0, description="moves for which a flip stays forbidden (default: by size)"
    )
    restarts: int = Field(default=0, ge=0, le=1000, description="restarts within a read")
    effort: int = Field(
        default=10, ge=1, le=10**5, description="flips that a search weighs, over variables squared"
    )


class RandomSettings(Settings):
    ones: float = Field(
        default=2.0, gt=0, description="mean ones of sparse coins; others are fair unless it is set"
    )
