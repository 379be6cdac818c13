"""The targets and options of ``qaoa``."""

import re
from typing import Literal

from pydantic import Field, field_validator

from qvrp_backends.description import Description, Settings
from qvrp_backends.errors import SpecError
from qvrp_backends.spec import Spec, parse, unknown

Family = Literal["aer", "fake", "ibm"]

_STATEVECTOR_LIMIT = 24  # 256 MB, and ten seconds a circuit
_MPS_LIMIT = 128
_NOISY_LIMIT = 16
_NUMBER = r"-?([0-9]{1,6}\.?[0-9]*|\.[0-9]+)"
_IBM_CAP = (20, 60.0)
_PREFERRED = {"aer": 12, "fake": 6, "ibm": 8}

TOKEN_REMEDY = (
    "set QISKIT_IBM_TOKEN (and QISKIT_IBM_INSTANCE), or save an account with "
    "QiskitRuntimeService.save_account; qaoa:aer and qaoa:fake_guadalupe need none"
)

_ONLY_FOR: dict[str, tuple[Family, ...]] = {
    "method": ("aer",),
    "bond_dimension": ("aer",),
    "threads": ("aer", "fake"),
    "optimization_level": ("fake", "ibm"),
    "routing": ("fake", "ibm"),
    "decoupling": ("fake", "ibm"),
    "twirling": ("fake", "ibm"),
    "account": ("ibm",),
}
_OF_THE_INITIAL_STATE = ("mixer", "start", "epsilon")


class QaoaSettings(Settings):
    layers: int | None = Field(
        default=None,
        ge=0,
        le=100,
        description="default: 2 on Aer, 1 on a device; 0 draws from the starting state",
    )
    reps: int | None = Field(default=None, ge=0, le=100, description="another name for layers")
    mixer: Literal["x", "xy"] = Field(
        default="x", description="xy starts each one-hot group in a W state, and keeps it one-hot"
    )
    start: Literal["uniform", "warm"] = Field(
        default="uniform", description="warm starts from the model's hinted probabilities"
    )
    epsilon: float = Field(
        default=0.25, gt=0, le=0.5, description="how far a warm start keeps from 0 and 1"
    )
    tune: Literal["none", "once", "mean", "cvar"] = Field(
        default="none",
        description="tune the angles once for each size, or in every batch by the mean or the CVaR",
    )
    tune_steps: int = Field(default=20, ge=1, le=10**4, description="steps of one tuning")
    alpha: float = Field(default=0.2, gt=0, le=1, description="share of the shots in the CVaR")
    factors: str = Field(
        default="1/1/1/1", description="on the first and last gamma, and the first and last beta"
    )
    method: Literal["statevector", "mps"] = Field(
        default="statevector", description="Aer's method; mps is the matrix product state"
    )
    bond_dimension: int | None = Field(
        default=None, ge=1, description="truncate the mps, which approximates (default: exact)"
    )
    threads: int = Field(default=1, ge=1, le=1024, description="threads of the simulator")
    optimization_level: int = Field(default=2, ge=0, le=3, description="of the transpiler")
    routing: Literal["auto", "line", "sabre"] = Field(
        default="auto", description="a swap network on a line, Qiskit's router, or the less noisy"
    )
    decoupling: Literal["off", "xx", "xpxm", "xy4"] = Field(
        default="off", description="the pulses of dynamical decoupling on idle qubits"
    )
    twirling: Literal["off", "gates", "measure", "all"] = Field(
        default="off", description="what is twirled with random Pauli gates"
    )
    timeout: float = Field(default=1800, gt=0, description="seconds until a job is cancelled")
    account: str | None = Field(default=None, description="name of a saved IBM account")

    @field_validator("factors")
    @classmethod
    def _four_numbers(cls, text: str) -> str:
        if not re.fullmatch("/".join([_NUMBER] * 4), text):
            raise ValueError("write four numbers, such as 1/1.8/0.9/1")
        return text

    @property
    def ends(self) -> list[float]:
        return [float(factor) for factor in self.factors.split("/")]


def family(target: str | None) -> Family:
    name = (target or "aer").lower()
    if name == "aer":
        return "aer"
    if name.startswith("fake_"):
        return "fake"
    if name == "ibm" or name.startswith("ibm_"):
        return "ibm"
    raise unknown("a target of qaoa", name, ["aer", "fake_guadalupe", "ibm", "ibm_NAME"])


def layers_of(settings: QaoaSettings, target: str | None) -> int:
    stated = settings.reps if settings.layers is None else settings.layers
    return (2 if family(target) == "aer" else 1) if stated is None else stated


def starting_state(text: str) -> str | None:
    """The control of a qaoa string: what its circuits start in. None for any other back end."""
    spec = parse(text)
    if spec.name != "qaoa":
        return None
    kept = {key: spec.options[key] for key in _OF_THE_INITIAL_STATE if key in spec.options}
    return str(Spec("qaoa", None, {"layers": "0", **kept}))


def describe_qaoa(spec: Spec, settings: QaoaSettings) -> Description:
    runs_on = family(spec.target)
    for key in spec.options:
        if runs_on not in _ONLY_FOR.get(key, (runs_on,)):
            targets = " and ".join(_ONLY_FOR[key])
            raise SpecError(f"the option {key} is for {targets} targets, not for {spec}")
    if settings.bond_dimension and settings.method != "mps":
        raise SpecError("the option bond_dimension needs method=mps")
    if "tune_steps" in spec.options and settings.tune == "none":
        raise SpecError("the option tune_steps needs tune=once, tune=mean or tune=cvar")
    if "alpha" in spec.options and settings.tune not in ("cvar", "once"):
        raise SpecError("the option alpha needs tune=cvar or tune=once")
    if "factors" in spec.options and settings.tune == "once":
        raise SpecError("the option factors states what tune=once would find: give one of them")
    if "epsilon" in spec.options and settings.start != "warm":
        raise SpecError("the option epsilon needs start=warm")
    if settings.layers and settings.reps not in (None, settings.layers):
        raise SpecError("layers and reps are two names of one option: give one of them")
    if layers_of(settings, spec.target) == 0:
        return settings.describe(spec, "classical", preferred=_PREFERRED[runs_on])
    if runs_on == "ibm":
        return settings.describe(
            spec, "hardware", preferred=_PREFERRED[runs_on], default_cap=_IBM_CAP
        )
    if runs_on == "fake":
        return settings.describe(
            spec, "simulated", limit=_NOISY_LIMIT, preferred=_PREFERRED[runs_on]
        )
    limit = _MPS_LIMIT if settings.method == "mps" else _STATEVECTOR_LIMIT
    return settings.describe(spec, "simulated", limit=limit, preferred=_PREFERRED[runs_on])
