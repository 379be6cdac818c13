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
from qvrp_backends.models import Bits, Ising
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import simulated_shots

_FUSION_FROM = 16  # on fewer qubits, fusing gates takes longer than applying them
_MPS_SLOWDOWN = 10  # of a fully entangled matrix product state, against a statevector


class AerDevice:
    def __init__(self, settings: QaoaSettings) -> None:
        self.name = f"aer_{settings.method}"
        self.qubits: int | None = None
        options: dict[str, Any] = {"method": "statevector", "fusion_threshold": _FUSION_FROM}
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
        self._slowdown = _MPS_SLOWDOWN if settings.method == "mps" else 1
        self._timeout = settings.timeout

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return Ising.of(bqm)

    def compile(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit

    def run(self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter) -> list[Bits]:
        with meter.local_job():
            shots = simulated_shots(
                self._simulate, circuits, self._gate_cost, request, self._timeout
            )
        # Counts come sorted by state. Shuffled, any leading rows are a fair sample.
        return [request.rng.permutation(bits) for bits in shots]

    def _gate_cost(self, circuit: QuantumCircuit) -> int:
        return self._slowdown << int(circuit.num_qubits)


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
