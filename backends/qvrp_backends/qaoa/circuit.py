"""The QAOA circuit. Qubit i is variable i, and reading 1 means spin +1.

A layer applies exp(-i gamma H), and then exp(2i beta |s><s|) to each register, where |s> is the
state that the register starts in. Up to a phase, that mixer is exp(i beta X) for a fair coin, and
the warm-start mixer of Egger et al. for a biased one. For a fair die of k faces it is the XY mixer
on the complete graph, exp(i beta/k sum(XX + YY)), exactly, in 2k - 2 gates between neighbours.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from qvrp_backends.dice import Dice
from qvrp_backends.models import Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz

Couple = Callable[[QuantumCircuit, float, Sequence[int]], Sequence[int]]
"""Appends exp(-i gamma H). It is told the wire of each variable, and returns where they end."""


def build_circuit(
    ansatz: Ansatz,
    angles: Floats,
    couple: Couple | None = None,
    wires: Sequence[int] | None = None,
) -> QuantumCircuit:
    """Classical bit i reads variable i. By default any two qubits may share a gate."""
    size = ansatz.model.size
    couple, wires = couple or gate_by_gate(ansatz.model), wires or range(size)
    circuit = QuantumCircuit(size)
    circuit.add_register(ClassicalRegister(size, "meas"))
    _prepare(circuit, ansatz.start, wires)
    for gamma, beta in angles.T.tolist():
        wires = couple(circuit, gamma, wires)
        _mix(circuit, ansatz.start, beta, wires)
    circuit.barrier()
    circuit.measure(wires, range(size))
    return circuit


def gate_by_gate(model: Ising) -> Couple:
    # Gates whose qubits have the same sum are disjoint, so this order has a depth under 2n.
    order = np.argsort(model.first + model.second, kind="stable")
    columns = (model.first, model.second, model.couplings)
    terms = list(zip(*(column[order].tolist() for column in columns), strict=True))

    def couple(circuit: QuantumCircuit, gamma: float, wires: Sequence[int]) -> Sequence[int]:
        turn_by_fields(circuit, model, gamma, wires)
        for i, j, coupling in terms:
            circuit.rzz(2 * gamma * coupling, wires[i], wires[j])
        return wires

    return couple


def turn_by_fields(
    circuit: QuantumCircuit, model: Ising, gamma: float, wires: Sequence[int]
) -> None:
    # Z is +1 on the state 0, which is spin -1: fields change sign, couplings do not.
    for wire, field in zip(wires, model.fields.tolist(), strict=True):
        circuit.rz(-2 * gamma * field, wire)


def _prepare(circuit: QuantumCircuit, start: Dice, wires: Sequence[int]) -> None:
    for coin in start.coins:
        circuit.ry(2 * np.arcsin(np.sqrt(start.chances[coin])), wires[coin])
    for group in start.groups:
        circuit.x(wires[group[0]])
        for rotation, pair in _spreading(start, group, wires):
            circuit.append(UnitaryGate(rotation, check_input=False), pair)


def _mix(circuit: QuantumCircuit, start: Dice, beta: float, wires: Sequence[int]) -> None:
    # cos(beta) + i sin(beta) (x X + z Z), in the angles of one U gate.
    x, z = 2 * np.sqrt(start.chances * (1 - start.chances)), 1 - 2 * start.chances
    diagonal, off = np.cos(beta) + 1j * np.sin(beta) * z, np.sin(beta) * x
    tilts, phases = (2 * np.arctan2(off, abs(diagonal))).tolist(), np.angle(diagonal).tolist()
    for coin in start.coins:
        circuit.u(tilts[coin], np.pi / 2 - phases[coin], -np.pi / 2 - phases[coin], wires[coin])
    for group in start.groups:
        steps = list(_spreading(start, group, wires))
        for rotation, pair in reversed(steps):
            circuit.append(UnitaryGate(rotation.T, check_input=False), pair)
        circuit.p(2 * beta, wires[group[0]])
        for rotation, pair in steps:
            circuit.append(UnitaryGate(rotation, check_input=False), pair)


def _spreading(
    start: Dice, group: Sequence[int], wires: Sequence[int]
) -> Iterator[tuple[Floats, list[int]]]:
    """XY rotations that spread a 1 on a group's first qubit into its W state."""
    chances = start.chances[list(group)]
    left = np.cumsum(chances[::-1])[::-1]
    for k in range(len(group) - 1):
        stay, go = np.sqrt([chances[k] / left[k], left[k + 1] / left[k]])
        rotation = np.eye(4)
        rotation[1:3, 1:3] = [[stay, -go], [go, stay]]
        yield rotation, [wires[group[k]], wires[group[k + 1]]]
