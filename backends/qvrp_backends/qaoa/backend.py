"""QAOA as a back end: models to circuits, circuits to a device, shots to samples."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import dimod
import numpy as np
from qiskit import QuantumCircuit

from qvrp_backends.backend import Backend, Request, keeping_paid_samples
from qvrp_backends.description import Description
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising, no_samples, to_sampleset
from qvrp_backends.qaoa.angles import starting_angles, stretched
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.initial import initial_state
from qvrp_backends.qaoa.settings import QaoaSettings, family, layers_of

_REHEARSED = 20  # the most qubits for which a simulation stands in for hardware in tuning


class Device(Protocol):
    name: str
    qubits: int | None

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising: ...

    def compile(self, ansatz: Ansatz, angles: Floats) -> QuantumCircuit: ...

    def run(
        self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter
    ) -> list[Bits]: ...

    def figures(self, ansatz: Ansatz, angles: Floats, compiled: QuantumCircuit) -> dict[str, float]:
        """The sizes and the shot time of a circuit. It may leave out what sets no record."""

    def usage(self) -> dict[str, Any]: ...


class QaoaBackend(Backend):
    def __init__(self, description: Description, settings: QaoaSettings, target: str | None):
        self._device = _open_device((target or "aer").lower(), settings)
        super().__init__(description.limited(self._device.qubits, settings))
        self._settings = settings
        self._layers = layers_of(settings, target)
        self._tuner = self._transfer = None
        if settings.tune == "once":
            from qvrp_backends.qaoa.transfer import Transfer

            self._transfer = Transfer(settings, self._rehearse)
        elif settings.tune != "none":
            from qvrp_backends.qaoa.tuning import Tuner

            share = settings.alpha if settings.tune == "cvar" else 1.0
            self._tuner = Tuner(self._layers, settings.tune_steps, share)
        self._totals = dict.fromkeys(["circuits", "shots", "xy_circuits", "warm_circuits"], 0)
        self._largest: dict[str, float] = dict.fromkeys(
            ["qubits", "depth", "two_qubit_gates", "two_qubit_depth", "shot_seconds"], 0
        )

    def usage(self) -> dict[str, Any]:
        device = {"device": self._device.name, "reps": self._layers} | self._device.usage()
        tuning = self._transfer.usage() if self._transfer else {}
        return super().usage() | device | self._totals | self._largest | tuning

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        ansatzes: list[Ansatz] = []
        angles: list[Floats] = []
        rounds: list[list[Bits]] = []

        def draw(factors: Floats | float) -> list[Bits]:
            rounds.append(self._shots(ansatzes, [ramp * factors for ramp in angles], request))
            return rounds[-1]

        with keeping_paid_samples(rounds):
            for bqm, hints in zip(bqms, request.hints, strict=True):
                request.check_stop()
                start = initial_state(bqm, hints, self._settings)
                ansatzes.append(Ansatz.of(self._device.ising(bqm), start))
                ramp = starting_angles(ansatzes[-1], self._layers)
                angles.append(stretched(ramp, np.reshape(self._settings.ends, (2, 2))))
            if self._transfer:
                angles = self._transfer.tuned(ansatzes, angles, request)
            if self._tuner:
                self._tuner.tune([ansatz.model for ansatz in ansatzes], draw)
            else:
                draw(1.0)
        if not rounds:
            return [no_samples(bqm) for bqm in bqms]
        return [
            to_sampleset(bqm, np.vstack(shots)) for bqm, *shots in zip(bqms, *rounds, strict=True)
        ]

    def _shots(
        self, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
    ) -> list[Bits]:
        circuits = _compiled(self._device, ansatzes, angles, request)
        shots = self._device.run(circuits, request, self._meter)
        self._totals["circuits"] += len(shots)
        self._totals["shots"] += sum(map(len, shots))
        # Without hints a model gets the plain circuit, whatever the options say.
        self._totals["xy_circuits"] += sum(bool(ansatz.start.groups) for ansatz in ansatzes)
        self._totals["warm_circuits"] += sum(ansatz.start.biased for ansatz in ansatzes)
        for circuit in zip(ansatzes, angles, circuits, strict=True):
            for key, figure in self._device.figures(*circuit).items():
                self._largest[key] = max(self._largest.get(key, 0), figure)
        # Twirling rounds the shots up, and a comparison needs them equal.
        return [bits[: request.reads] for bits in shots]

    def _rehearse(
        self, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
    ) -> list[Bits]:
        """Shots for tuning, which are no samples: without noise or a bill where that can be."""
        if self.kind == "hardware" and ansatzes[0].model.size > _REHEARSED:
            return self._shots(ansatzes, angles, request)
        circuits = _compiled(self._simulator, ansatzes, angles, request)
        return self._simulator.run(circuits, request, Meter(None, None))

    @cached_property
    def _simulator(self) -> Device:
        return _open_device("aer", self._settings)


def _compiled(
    device: Device, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
) -> list[QuantumCircuit]:
    circuits = []
    for ansatz, ramp in zip(ansatzes, angles, strict=True):
        request.check_stop()
        circuits.append(device.compile(ansatz, ramp))
    return circuits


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
