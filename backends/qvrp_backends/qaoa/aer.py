"""Noiseless simulation: on Aer, by statevector or matrix product state, or within the groups."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import dimod
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qvrp_backends.clock import estimated
from qvrp_backends.errors import DeviceError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.diagonal import in_diagonals
from qvrp_backends.qaoa.figures import READOUT, REFERENCE, REST, reference_gate_seconds, sizes
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import bits_of_counts, simulated_shots
from qvrp_backends.request import Request

_MPS_SLOWDOWN = 10  # of a fully entangled matrix product state, against a statevector
_WIDEST_FOR_AER = 16  # from there on, a statevector takes longer than loading the compiled loops


class AerDevice:
    def __init__(self, settings: QaoaSettings) -> None:
        self._method = settings.method
        self.name = "aer_statevector" if self._method == "auto" else f"aer_{self._method}"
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

    def compile(self, ansatz: Ansatz, angles: Floats) -> Program:
        gates = reference_gate_seconds(ansatz, angles.shape[1])
        info = estimated(gates + READOUT + REST, REFERENCE) | {"evolution_seconds": gates}
        figures = {"qubits": ansatz.model.size, "shot_seconds": info["shot_seconds"]}
        if self._method == "subspace":
            return Program(ansatz, angles, None, figures, info)
        figures |= self._record_sizes(ansatz, angles)
        if self._method == "auto" and ansatz.model.size > _WIDEST_FOR_AER:
            self.name = "aer_subspace"
            return Program(ansatz, angles, None, figures, info)
        couple = None if self._mps else in_diagonals(ansatz.model)
        return Program(ansatz, angles, build_circuit(ansatz, angles, couple), figures, info)

    def usage(self) -> dict[str, Any]:
        return {"shot_device": REFERENCE}

    def run(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        circuits = [program.circuit for program in programs if program.circuit is not None]
        with meter.local_job():
            shots = iter(
                simulated_shots(self._simulate, circuits, self._gate_cost, request, self._timeout)
                if circuits
                else ()
            )
            # Counts come sorted by state. Shuffled, any leading rows are a fair sample.
            return [
                _exact(program, request)
                if program.circuit is None
                else request.rng.permutation(next(shots))
                for program in programs
            ]

    def _record_sizes(self, ansatz: Ansatz, angles: Floats) -> dict[str, float]:
        """Of the circuit gate by gate, which is built only if it is the widest or the longest."""
        layers, size = angles.shape[1], ansatz.model.size
        spreading = sum(len(group) - 1 for group in ansatz.start.groups)
        gates = spreading + layers * (len(ansatz.model.couplings) + 2 * spreading)
        if size <= self._most[0] and gates <= self._most[1]:
            return {}
        self._most = (max(size, self._most[0]), max(gates, self._most[1]))
        return sizes(build_circuit(ansatz, angles))

    def _gate_cost(self, circuit: QuantumCircuit) -> int:
        return (_MPS_SLOWDOWN if self._mps else 1) << int(circuit.num_qubits)


def _exact(program: Program, request: Request) -> Bits:
    from qvrp_backends.qaoa.subspace import exact_shots  # which loads Numba

    return exact_shots(program, request)


def _simulate(
    options: dict[str, Any], circuits: Sequence[QuantumCircuit], shots: int, seed: int
) -> list[Bits]:
    result = AerSimulator(**options).run(list(circuits), shots=shots, seed_simulator=seed).result()
    if not result.success:
        raise DeviceError(f"Aer failed: {result.status}")
    return [
        bits_of_counts([result.data(position)["counts"]], circuit.num_qubits)
        for position, circuit in enumerate(circuits)
    ]
