"""What all chips and their fakes share: fitting circuits to one, and what a shot then costs."""

import math
import os
from collections.abc import Sequence
from typing import Any

import dimod
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from qvrp_backends.clock import estimated
from qvrp_backends.errors import DeviceError, TooLargeError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.calibration import best_line, circuit_loss, states_errors, uses
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.figures import REST, sizes
from qvrp_backends.qaoa.hamiltonian import to_ising
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.swaps import circuit_on_a_line
from qvrp_backends.request import Request


class ChipDevice:
    """Runs ``noise=estimate`` itself. A subclass adds ``_send``, for the chip or its simulator."""

    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        # The transpiler's thread pool has no other switch, and would take every core.
        os.environ.setdefault("RAYON_NUM_THREADS", str(settings.threads))
        self.name: str = chip.name
        self.qubits: int | None = chip.num_qubits or None
        self._chip, self._target = chip, chip.target
        self._settings = settings
        self._calibrated = states_errors(self._target)
        self._anywhere = self._passes()
        self._lines: dict[int, PassManager | None] = {}
        self._on_lines = 0

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return to_ising(bqm)

    def compile(self, ansatz: Ansatz, angles: Floats) -> Program:
        """A figure that the chip's data cannot give is left out."""
        way, circuit = self._routed(ansatz, angles)
        sent, figures = self._as_sent(circuit), sizes(circuit)
        info: dict[str, Any] = dict(figures)
        if (seconds := self._shot_seconds(sent)) is not None:
            figures["shot_seconds"] = seconds
            info |= estimated(seconds, self.name)
        if self._calibrated:
            loss = circuit_loss(sent, self._target)
            figures["shot_error"], info["fault_free"] = -math.expm1(-loss), math.exp(-loss)
        return Program(ansatz, angles, circuit, figures, info, on_a_line=way == "line")

    def run(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        self._on_lines += sum(program.on_a_line for program in programs)
        if self._settings.noise != "estimate":
            return self._send(programs, request, meter)
        from qvrp_backends.qaoa.subspace import exact_shots

        if not self._calibrated:
            raise DeviceError(f"noise=estimate needs error rates, and {self.name} states none")
        with meter.local_job():
            return [exact_shots(program, request) for program in programs]

    def usage(self) -> dict[str, Any]:
        return {"shot_device": self.name, "swap_networks": self._on_lines}

    def _send(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        raise NotImplementedError

    def _as_sent(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit

    def _rest(self) -> float:
        return REST

    def _shot_seconds(self, circuit: QuantumCircuit) -> float | None:
        """The gates and readout of a compiled circuit, and the rest before the next shot."""
        try:
            return float(circuit.estimate_duration(self._target, unit="s") + self._rest())
        except QiskitError:  # a gate has no duration
            return None

    def _routed(self, ansatz: Ansatz, angles: Floats) -> tuple[str, QuantumCircuit]:
        """Classical bits keep their logical order, wherever the layout puts the qubits."""
        routing, size, circuits = self._settings.routing, ansatz.model.size, {}
        if routing != "sabre" and (passes := self._on_a_line(size)):
            circuits["line"] = passes.run(circuit_on_a_line(ansatz, angles))
        if routing != "line":
            circuits["sabre"] = self._anywhere.run(build_circuit(ansatz, angles))
        if not circuits:
            raise TooLargeError(f"found no line of {size} qubits on {self.name}; use routing=auto")
        losses = {
            way: (circuit_loss(circuit, self._target), circuit.num_nonlocal_gates())
            for way, circuit in circuits.items()
        }
        way = min(losses, key=losses.__getitem__)
        for name, qubits in uses(circuits[way]):  # IBM's sampler does not check
            if not self._target.instruction_supported(name, qubits):
                raise DeviceError(f"{self.name} has no {name} on the qubits {qubits}")
        return way, circuits[way]

    def _on_a_line(self, size: int) -> PassManager | None:
        if size not in self._lines:
            line = best_line(self._target, size)
            self._lines[size] = line and self._passes(initial_layout=line, routing_method="none")
        return self._lines[size]

    def _passes(self, **layout: Any) -> PassManager:
        level = self._settings.optimization_level
        return generate_preset_pass_manager(level, self._chip, seed_transpiler=0, **layout)
