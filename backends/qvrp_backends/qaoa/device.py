"""What an IBM chip and its fake share: fitting circuits to it, and timing them."""

import math
import os
from typing import Any

import dimod
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, generate_preset_pass_manager
from qiskit_ibm_runtime.utils import validate_isa_circuits

from qvrp_backends.errors import TooLargeError
from qvrp_backends.models import Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.calibration import best_line, circuit_loss
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.figures import REST, sizes
from qvrp_backends.qaoa.hamiltonian import to_ising
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.swaps import circuit_on_a_line


class ChipDevice:
    """A subclass adds ``run``, which sends compiled circuits with ``sampler_options``."""

    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        # The transpiler's thread pool has no other switch, and would take every core.
        os.environ.setdefault("RAYON_NUM_THREADS", str(settings.threads))
        self.name: str = chip.name
        self.qubits: int | None = chip.num_qubits
        self._chip = chip
        self._settings = settings
        self._anywhere = self._passes()
        self._lines: dict[int, PassManager | None] = {}
        self._on_lines = 0

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return to_ising(bqm)

    def compile(self, ansatz: Ansatz, angles: Floats) -> QuantumCircuit:
        """Classical bits keep their logical order, wherever the layout puts the qubits."""
        routing, size, circuits = self._settings.routing, ansatz.model.size, {}
        if routing != "sabre" and (passes := self._on_a_line(size)):
            circuits["line"] = passes.run(circuit_on_a_line(ansatz, angles))
        if routing != "line":
            circuits["sabre"] = self._anywhere.run(build_circuit(ansatz, angles))
        if not circuits:
            raise TooLargeError(f"found no line of {size} qubits on {self.name}; use routing=auto")
        losses = {way: circuit_loss(circuits[way], self._chip.target) for way in circuits}
        way = min(losses, key=losses.__getitem__)
        validate_isa_circuits([circuits[way]], self._chip.target)  # the sampler does not check
        self._on_lines += way == "line"
        return circuits[way]

    def figures(self, ansatz: Ansatz, angles: Floats, compiled: QuantumCircuit) -> dict[str, float]:
        error = -math.expm1(-circuit_loss(compiled, self._chip.target))
        return sizes(compiled) | {"shot_seconds": self.shot_seconds(compiled), "shot_error": error}

    def usage(self) -> dict[str, Any]:
        return {"shot_device": self.name, "swap_networks": self._on_lines}

    def shot_seconds(self, circuit: QuantumCircuit) -> float:
        """The gates and readout of a compiled circuit, and the rest before the next shot."""
        rest = getattr(self._chip.configuration(), "default_rep_delay", None) or REST
        return float(circuit.estimate_duration(self._chip.target, unit="s") + rest)

    def sampler_options(self) -> dict[str, Any]:
        """Error suppression, as options of IBM's ``Sampler``."""
        options: dict[str, Any] = {}
        if (sequence := self._settings.decoupling) != "off":
            name = {"xx": "XX", "xpxm": "XpXm", "xy4": "XY4"}[sequence]
            options["dynamical_decoupling"] = {"enable": True, "sequence_type": name}
        if (twirled := self._settings.twirling) != "off":
            options["twirling"] = {
                "enable_gates": twirled in ("gates", "all"),
                "enable_measure": twirled in ("measure", "all"),
            }
        return options

    def _on_a_line(self, size: int) -> PassManager | None:
        if size not in self._lines:
            line = best_line(self._chip.target, size)
            self._lines[size] = line and self._passes(initial_layout=line, routing_method="none")
        return self._lines[size]

    def _passes(self, **layout: Any) -> PassManager:
        level = self._settings.optimization_level
        return generate_preset_pass_manager(level, self._chip, seed_transpiler=0, **layout)
