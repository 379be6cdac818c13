"""What an IBM chip and its fake share: fitting circuits to it, and timing them."""

import os
from typing import Any

import dimod
from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime.utils import validate_isa_circuits

from qvrp_backends.models import Ising
from qvrp_backends.qaoa.hamiltonian import to_ising
from qvrp_backends.qaoa.settings import QaoaSettings

_USUAL_REST = 250e-6  # seconds between two shots, for a chip that does not state its own


class ChipDevice:
    """A subclass adds ``run``, which sends compiled circuits with ``sampler_options``."""

    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        # The transpiler's thread pool has no other switch, and would take every core.
        os.environ.setdefault("RAYON_NUM_THREADS", str(settings.threads))
        self.name: str = chip.name
        self.qubits: int | None = chip.num_qubits
        self._chip = chip
        self._settings = settings
        self._passes = generate_preset_pass_manager(
            optimization_level=settings.optimization_level, backend=chip, seed_transpiler=0
        )

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return to_ising(bqm)

    def compile(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Classical bits keep their logical order, wherever the layout puts the qubits."""
        compiled = self._passes.run(circuit)
        validate_isa_circuits([compiled], self._chip.target)  # the sampler itself does not check
        return compiled

    def shot_seconds(self, circuit: QuantumCircuit) -> float:
        """The gates and readout of a compiled circuit, and the rest before the next shot."""
        rest = getattr(self._chip.configuration(), "default_rep_delay", None) or _USUAL_REST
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
