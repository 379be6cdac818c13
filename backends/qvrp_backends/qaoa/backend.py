"""QAOA as a back end: models to circuits, circuits to a device, shots to samples."""

from collections.abc import Sequence
from typing import Any, Protocol

import dimod
import numpy as np
from qiskit import QuantumCircuit

from qvrp_backends.backend import Backend, Request, keeping_paid_samples
from qvrp_backends.description import Description
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising, no_samples, to_sampleset
from qvrp_backends.qaoa.angles import normalised, starting_angles
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.settings import QaoaSettings, family, layers_of


class Device(Protocol):
    name: str
    qubits: int | None

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising: ...

    def compile(self, circuit: QuantumCircuit) -> QuantumCircuit: ...

    def run(
        self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter
    ) -> list[Bits]: ...


class QaoaBackend(Backend):
    def __init__(self, description: Description, settings: QaoaSettings, target: str | None):
        self._device = _open_device((target or "aer").lower(), settings)
        super().__init__(description.limited(self._device.qubits, settings))
        self._reps = layers_of(settings, target)
        self._tuner = None
        if settings.tune != "none":
            from qvrp_backends.qaoa.tuning import Tuner

            share = settings.alpha if settings.tune == "cvar" else 1.0
            self._tuner = Tuner(self._reps, settings.tune_steps, share)
        self._totals = {"circuits": 0, "shots": 0}
        self._largest = {"qubits": 0, "depth": 0, "two_qubit_gates": 0}

    def usage(self) -> dict[str, Any]:
        device = {"device": self._device.name, "reps": self._reps}
        return super().usage() | device | self._totals | self._largest

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        models: list[Ising] = []
        angles: list[Floats] = []
        rounds: list[list[Bits]] = []

        def draw(factors: Floats | float) -> list[Bits]:
            circuits = []
            for model, start in zip(models, angles, strict=True):
                request.check_stop()
                circuits.append(self._device.compile(build_circuit(model, start * factors)))
            rounds.append(self._device.run(circuits, request, self._meter))
            self._record(circuits, request.reads)
            return rounds[-1]

        with keeping_paid_samples(rounds):
            for bqm in bqms:
                request.check_stop()
                models.append(normalised(self._device.ising(bqm)))
                angles.append(starting_angles(models[-1], self._reps))
            if self._tuner is None:
                draw(1.0)
            else:
                self._tuner.tune(models, draw)
        if not rounds:
            return [no_samples(bqm) for bqm in bqms]
        return [
            to_sampleset(bqm, np.vstack(shots)) for bqm, *shots in zip(bqms, *rounds, strict=True)
        ]

    def _record(self, circuits: Sequence[QuantumCircuit], shots: int) -> None:
        self._totals["circuits"] += len(circuits)
        self._totals["shots"] += len(circuits) * shots
        for circuit in circuits:
            figures = (circuit.num_clbits, circuit.depth(), circuit.num_nonlocal_gates())
            for key, figure in zip(self._largest, figures, strict=True):
                self._largest[key] = max(self._largest[key], figure)


def _open_device(target: str, settings: QaoaSettings) -> Device:
    """Each family's imports take up to a second, and the runtime is an extra."""
    match family(target):
        case "aer":
            from qvrp_backends.qaoa.aer import AerDevice

            return AerDevice(settings)
        case "fake":
            from qvrp_backends.qaoa.fake import FakeDevice

            return FakeDevice(target, settings)
        case "ibm":
            from qvrp_backends.qaoa.ibm import connect

            return connect(target, settings)
