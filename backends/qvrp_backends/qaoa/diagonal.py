"""The cost layer as a few diagonal gates, for a statevector simulator.

Aer spends its time on taking each gate over from Python and on one pass over the state for each.
The terms commute, so they can be gathered: the qubits are cut into parts, and each pair of parts
gets one gate. Sixteen coupled qubits then need 6 gates for the same unitary, and not 136.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qvrp_backends.models import Ising
from qvrp_backends.qaoa.circuit import Couple

_PART = 4


def in_diagonals(model: Ising) -> Couple:
    parts = [range(low, min(low + _PART, model.size)) for low in range(0, model.size, _PART)]
    blocks = [[*one, *other] for one, other in combinations(parts, 2)] or [list(parts[0])]
    fields, couplings, tables = model.fields.copy(), np.triu(model.matrix()), []
    for block in blocks:
        square = np.ix_(block, block)
        spins = 2.0 * (np.arange(1 << len(block))[:, None] >> np.arange(len(block)) & 1) - 1
        energies = spins @ fields[block] + (spins @ couplings[square] * spins).sum(axis=1)
        fields[block], couplings[square] = 0, 0  # a term goes to the first block that holds it
        if energies.any():
            tables.append((block, energies))

    def couple(circuit: QuantumCircuit, gamma: float, wires: Sequence[int]) -> Sequence[int]:
        for block, energies in tables:
            # Aer knows it by name. Qiskit's DiagonalGate would check each entry in Python.
            gate = Instruction("diagonal", len(block), 0, np.exp(-1j * gamma * energies).tolist())
            circuit.append(gate, [wires[variable] for variable in block], copy=False)
        return wires

    return couple
