"""IBM's snapshots of its devices, simulated on Aer with their gate and readout errors."""

from collections.abc import Sequence
from functools import partial

from qiskit import QuantumCircuit
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, QuantumError
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors
from qiskit_ibm_runtime import Sampler, fake_provider

from qvrp_backends.backend import Request
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.device import ChipDevice
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import simulated_shots
from qvrp_backends.spec import unknown

Use = tuple[str, tuple[int, ...]]
"""An instruction's name and its qubits."""


class FakeDevice(ChipDevice):
    def __init__(self, target: str, settings: QaoaSettings) -> None:
        chips = {
            chip.backend_name: chip
            for chip in vars(fake_provider).values()
            if isinstance(getattr(chip, "backend_name", None), str)
        }
        if target not in chips:
            raise unknown("a fake device", target, sorted(chips))
        super().__init__(chips[target](), settings)
        self._errors: dict[Use, list[QuantumError]] = {}
        self._readout_errors = basic_device_readout_errors(target=self._chip.target)

    def run(self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter) -> list[Bits]:
        def gate_cost(circuit: QuantumCircuit) -> int:
            """Aer takes a density matrix, or one statevector for each shot if that is less."""
            states = 1 << len({qubit for gate in circuit.data for qubit in gate.qubits})
            return states * min(states, request.reads)

        with meter.local_job():
            simulate = partial(_simulate, self._noise(circuits), self._settings)
            return simulated_shots(simulate, circuits, gate_cost, request, self._settings.timeout)

    def _noise(self, circuits: Sequence[QuantumCircuit]) -> NoiseModel:
        """The errors of the instructions in use. A large chip's whole model takes seconds."""
        used = {
            (gate.name, tuple(circuit.find_bit(qubit).index for qubit in gate.qubits))
            for circuit in circuits
            for gate in circuit.data
        }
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
        if use not in self._errors and name != "barrier":
            chip = self._chip.target
            part = Target(num_qubits=chip.num_qubits, qubit_properties=chip.qubit_properties)
            part.add_instruction(chip.operation_from_name(name), {qubits: chip[name][qubits]})
            self._errors[use] = [error for *_, error in basic_device_gate_errors(target=part)]
        return self._errors.get(use, [])


def _simulate(
    noise: NoiseModel,
    settings: QaoaSettings,
    circuits: Sequence[QuantumCircuit],
    shots: int,
    seed: int,
) -> list[Bits]:
    simulator = AerSimulator(noise_model=noise, max_parallel_threads=settings.threads)
    sampler = Sampler(mode=simulator, options={"simulator": {"seed_simulator": seed}})
    results = sampler.run(circuits, shots=shots).result()
    return [result.data.meas.to_bool_array(order="little") for result in results]
