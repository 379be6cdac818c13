"""BQM to QuadraticProgram to Ising operator, by qiskit-optimization.

Circuits for devices are built from this operator. The conversion takes twice as long as Aer needs
for the whole circuit, so there ``Ising.of`` does the same sums on arrays; a test holds them equal.
"""

import dimod
import numpy as np
from qiskit_optimization import QuadraticProgram

from qvrp_backends.models import Ising


def to_quadratic_program(bqm: dimod.BinaryQuadraticModel) -> QuadraticProgram:
    binary = bqm.change_vartype(dimod.BINARY, inplace=False)
    index = {variable: position for position, variable in enumerate(bqm.variables)}
    program = QuadraticProgram()
    program.binary_var_list(len(index))
    program.minimize(
        float(binary.offset),
        {index[variable]: float(bias) for variable, bias in binary.linear.items()},
        {(index[u], index[v]): float(bias) for (u, v), bias in binary.quadratic.items()},
    )
    return program


def to_ising(bqm: dimod.BinaryQuadraticModel) -> Ising:
    operator, _ = to_quadratic_program(bqm).to_ising()
    supports, weights = operator.paulis.z, operator.coeffs.real
    single, double = supports.sum(axis=1) == 1, supports.sum(axis=1) == 2
    fields = -weights[single] @ supports[single]  # Z = 1 - 2x is minus the spin
    first, second = np.nonzero(supports[double])[1].reshape(-1, 2).T
    return Ising(fields, first, second, weights[double])
