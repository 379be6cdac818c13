"""IBM's snapshots of its devices, simulated on Aer with their gate and readout errors."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, QuantumError
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors
from qiskit_ibm_runtime import Sampler, fake_provider

from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.calibration import Use, uses
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import simulated_shots
from qvrp_backends.qaoa.suppression import IbmChipDevice
from qvrp_backends.request import Request
from qvrp_backends.spec import unknown

_PULSES = ("x", "sx")  # what decoupling and twirling may add on any qubit in use
_DENSE_LIMIT = 12  # qubits of a density matrix: 256 MB


def fake_chip(target: str) -> Any:
    chips = {
        chip.backend_name: chip
        for chip in vars(fake_provider).values()
        if isinstance(getattr(chip, "backend_name", None), str)
    }
    if target not in chips:
        raise unknown("a fake device", target, sorted(chips))
    return _loaded(chips[target])


@lru_cache(maxsize=2)
def _loaded(chip: Callable[[], Any]) -> Any:
    """A large chip takes a second to read, and tuning starts a back end for each trial."""
    return chip()


class FakeDevice(IbmChipDevice):
    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        super().__init__(chip, settings)
        self._errors: dict[Use, list[QuantumError]] = {}
        self._readout_errors = basic_device_readout_errors(target=self._chip.target)

    def _send(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        settings, (twirls, _) = self._settings, self._twirled(request.reads)
        circuits: list[QuantumCircuit] = [program.circuit for program in programs]
        width = max(len({qubit for _, on in uses(circuit) for qubit in on}) for circuit in circuits)
        # What a gate costs, measured. Aer's own choice can be thirty times as slow.
        costs = {"statevector": (2 * request.reads) << width}
        if width <= _DENSE_LIMIT:
            costs["density_matrix"] = (twirls << 2 * width) // 3
        method = min(costs, key=costs.__getitem__)
        with meter.local_job():
            simulator = {
                "method": method,
                "noise_model": self._noise(circuits),
                "max_parallel_threads": settings.threads,
                # Decoupling needs the chip's timing, which is slow to copy for every job.
                "target": None if settings.decoupling == "off" else self._chip.target,
            }
            simulate = partial(_simulate, simulator, self.sampler_options())
            return simulated_shots(
                simulate, circuits, lambda _: costs[method], request, settings.timeout
            )

    def _noise(self, circuits: Sequence[QuantumCircuit]) -> NoiseModel:
        """The errors of the instructions in use. A large chip's whole model takes seconds."""
        used = {use for circuit in circuits for use in uses(circuit)}
        pulses = {(name, (qubit,)) for name in _PULSES for _, qubits in used for qubit in qubits}
        used |= {use for use in pulses if self._chip.target.instruction_supported(*use)}
        noise = NoiseModel(basis_gates=list(self._chip.operation_names))
        for use in sorted(used):
            for error in self._gate_errors(use):
                noise.add_quantum_error(error, *use)
        for qubits, error in self._readout_errors:
            if ("measure", tuple(qubits)) in used:
                noise.add_readout_error(error, qubits)
        return noise

    def _gate_errors(self, use: Use) -> list[QuantumError]:
        name, qubits = use
        if use not in self._errors:
            chip = self._chip.target
            part = Target(num_qubits=chip.num_qubits, qubit_properties=chip.qubit_properties)
            part.add_instruction(chip.operation_from_name(name), {qubits: chip[name][qubits]})
            self._errors[use] = [error for *_, error in basic_device_gate_errors(target=part)]
        return self._errors[use]


def _simulate(
    simulator: dict[str, Any],
    suppression: dict[str, Any],
    circuits: Sequence[QuantumCircuit],
    shots: int,
    seed: int,
) -> list[Bits]:
    options = suppression | {"simulator": {"seed_simulator": seed}}
    job = Sampler(mode=AerSimulator(**simulator), options=options).run(circuits, shots=shots)
    return [result.data.meas.to_bool_array(order="little") for result in job.result()]
