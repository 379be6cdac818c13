"""Noiseless simulation on Aer, by statevector or matrix product state."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import dimod
import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qvrp_backends.backend import Request
from qvrp_backends.errors import DeviceError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.diagonal import in_diagonals
from qvrp_backends.qaoa.figures import REFERENCE, reference_shot_seconds, sizes
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import simulated_shots

_MPS_SLOWDOWN = 10  # of a fully entangled matrix product state, against a statevector


class AerDevice:
    def __init__(self, settings: QaoaSettings) -> None:
        self.name = f"aer_{settings.method}"
        self.qubits: int | None = None
        # The gates come gathered already, and fusing them further takes longer than applying them.
        options: dict[str, Any] = {"method": "statevector", "fusion_enable": False}
        if settings.method == "mps":
            options = {
                "method": "matrix_product_state",
                "matrix_product_state_max_bond_dimension": settings.bond_dimension,
                # Together these are a hundred times faster than the defaults on banded models.
                "mps_sample_measure_algorithm": "mps_probabilities",
                "mps_swap_direction": "mps_swap_right",
                "mps_omp_threads": settings.threads,
            }
        self._simulate = partial(_simulate, {"max_parallel_threads": settings.threads, **options})
        self._mps = settings.method == "mps"
        self._most = (0, 0)
        self._timeout = settings.timeout

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return Ising.of(bqm)

    def compile(self, ansatz: Ansatz, angles: Floats) -> QuantumCircuit:
        return build_circuit(ansatz, angles, None if self._mps else in_diagonals(ansatz.model))

    def figures(self, ansatz: Ansatz, angles: Floats, compiled: QuantumCircuit) -> dict[str, float]:
        """Of the circuit gate by gate, which is built only if it is the widest or the longest."""
        layers, size = angles.shape[1], ansatz.model.size
        spreading = sum(len(group) - 1 for group in ansatz.start.groups)
        gates = spreading + layers * (len(ansatz.model.couplings) + 2 * spreading)
        figures = {"shot_seconds": reference_shot_seconds(ansatz, layers)}
        if size > self._most[0] or gates > self._most[1]:
            self._most = (max(size, self._most[0]), max(gates, self._most[1]))
            figures |= sizes(build_circuit(ansatz, angles))
        return figures

    def usage(self) -> dict[str, Any]:
        return {"shot_device": REFERENCE}

    def run(self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter) -> list[Bits]:
        with meter.local_job():
            shots = simulated_shots(
                self._simulate, circuits, self._gate_cost, request, self._timeout
            )
        # Counts come sorted by state. Shuffled, any leading rows are a fair sample.
        return [request.rng.permutation(bits) for bits in shots]

    def _gate_cost(self, circuit: QuantumCircuit) -> int:
        return (_MPS_SLOWDOWN if self._mps else 1) << int(circuit.num_qubits)


def _simulate(
    options: dict[str, Any], circuits: Sequence[QuantumCircuit], shots: int, seed: int
) -> list[Bits]:
    result = AerSimulator(**options).run(list(circuits), shots=shots, seed_simulator=seed).result()
    if not result.success:
        raise DeviceError(f"Aer failed: {result.status}")
    return [
        _read(result.data(position)["counts"], circuit.num_qubits)
        for position, circuit in enumerate(circuits)
    ]


def _read(counts: dict[str, int], qubits: int) -> Bits:
    """Keys are hexadecimal numbers whose lowest bit is qubit 0."""
    keys = sorted(counts)
    packed = b"".join(int(key, 16).to_bytes(qubits // 8 + 1, "little") for key in keys)
    rows = np.frombuffer(packed, np.uint8).reshape(len(keys), -1)
    bits = np.unpackbits(rows, axis=1, count=qubits, bitorder="little").astype(np.bool_)
    return np.repeat(bits, [counts[key] for key in keys], axis=0)
