"""The QAOA circuit of an Ising model. Qubit i is variable i, and reading 1 means spin +1."""

import numpy as np
from qiskit import QuantumCircuit

from qvrp_backends.models import Floats, Ising


def build_circuit(model: Ising, angles: Floats) -> QuantumCircuit:
    # Gates whose qubits have the same sum are disjoint, so this order has a depth under 2n.
    order = np.argsort(model.first + model.second, kind="stable")
    pairs = list(zip(model.first[order].tolist(), model.second[order].tolist(), strict=True))
    circuit = QuantumCircuit(model.size)
    qubits = circuit.qubits
    circuit.h(qubits)
    for gamma, beta in angles.T:
        # Z is +1 on the state 0, which is spin -1: fields change sign, couplings do not.
        for qubit, angle in zip(qubits, (-2 * gamma * model.fields).tolist(), strict=True):
            circuit.rz(angle, qubit)
        for (i, j), angle in zip(pairs, (2 * gamma * model.couplings[order]).tolist(), strict=True):
            circuit.rzz(angle, qubits[i], qubits[j])
        circuit.rx(-2 * float(beta), qubits)
    circuit.measure_all()
    return circuit
