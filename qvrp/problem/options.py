"""What the user can choose about a run."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from qvrp.problem.frozen import explain
from qvrp.runtime.errors import InputError
from qvrp.runtime.machine import label_megabytes


class Options(BaseModel):
    """A back end is a config string, any ``dimod.Sampler`` or a Qiskit ``BackendV2``."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    backend: Any = "neal"
    pricing_backend: Any = None
    separation_backend: Any = None
    selection_backend: Any = None
    pricing_model: Literal["auto", "slots", "domain-wall", "moves", "window"] = "auto"
    separation_model: Literal["auto", "fractional", "rounded", "violation"] = "auto"
    penalty: Literal["paper", "tight"] | float = "tight"
    exact_pricer: Literal["labeling", "cpsat"] = "labeling"
    lp: Literal["auto", "glop", "highs"] = "auto"
    seed: int = Field(default=0, ge=0)
    time_limit: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    memory_limit: int = Field(default_factory=label_megabytes, ge=1, description="megabytes")
    heuristics: Literal["on", "off"] = "on"
    threads: int | None = Field(default=None, ge=1, le=1024)
    checkpoint: Path | None = None
    cluster: str | None = Field(default=None, min_length=1)
    certificate: Path | None = None
    root_only: bool = False
    cuts: Literal["none", "capacity"] = "none"

    def __init__(self, /, **fields: Any) -> None:
        if fields.get("memory_limit", 0) is None:
            del fields["memory_limit"]
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    @property
    def samples_by_default(self) -> bool:
        """Whether nothing is asked of the sampler but its default part, which must cost little."""
        own = self.pricing_backend, self.separation_backend, self.selection_backend
        asked = self.backend, self.pricing_model, self.separation_model, self.heuristics
        return all(spec is None for spec in own) and asked == ("neal", "auto", "auto", "on")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.root_only and (self.checkpoint or self.cluster):
            raise ValueError(
                "root_only has no tree to keep in a checkpoint or to send to a cluster"
            )
        if self.cluster and self.heuristics == "off":
            raise ValueError(
                "with heuristics off every node needs the sampler, which stays in this process; "
                "so it cannot run on a cluster"
            )
        if self.certificate and self.exact_pricer == "cpsat":
            raise ValueError(
                "a certificate needs the exact pricer labeling: a checker cannot repeat what "
                "cpsat has proved"
            )
        return self
