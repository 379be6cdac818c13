"""A circuit on its way through a device, and what any device can do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import dimod
from qiskit import QuantumCircuit

from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.request import Request
from qvrp_backends.states import Outcome


@dataclass
class Program:
    """``circuit`` is None where no gates are needed. An exact simulation leaves its ``outcome``.

    A back end's totals keep the largest of each of ``figures``. ``info`` is for the sample set.
    """

    ansatz: Ansatz
    angles: Floats
    circuit: QuantumCircuit | None
    figures: dict[str, float]
    info: dict[str, Any] = field(default_factory=dict)
    on_a_line: bool = False
    outcome: Outcome | None = None


class Device(Protocol):
    name: str
    qubits: int | None

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising: ...

    def compile(self, ansatz: Ansatz, angles: Floats) -> Program: ...

    def run(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]: ...

    def usage(self) -> dict[str, Any]: ...
