"""The cost layer on a line of qubits, where a swap network runs any model in linear depth."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import (
    Commuting2qGateRouter,
    SwapStrategy,
)
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing.commuting_2q_block import (
    Commuting2qBlock,
)

from qvrp_backends.dice import Dice
from qvrp_backends.models import Floats, Ising
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.circuit import build_circuit, turn_by_fields


class _Step(NamedTuple):
    """A coupling between two wires, or without one their swap."""

    first: int
    second: int
    coupling: float | None = None


def circuit_on_a_line(ansatz: Ansatz, angles: Floats) -> QuantumCircuit:
    """Gates join neighbouring wires alone. Every second layer runs the network backwards."""
    model, start = ansatz.model, ansatz.start
    order = [variable for group in start.groups for variable in group] + start.coins
    wires = np.argsort(order).tolist()
    steps = _without_idle_swaps(_network(model, wires))
    steps += _regrouping(start, _after(steps, wires))

    def couple(circuit: QuantumCircuit, gamma: float, wires: Sequence[int]) -> Sequence[int]:
        turn_by_fields(circuit, model, gamma, wires)
        for first, second, coupling in steps:
            if coupling is None:
                circuit.swap(first, second)
            else:
                circuit.rzz(2 * gamma * coupling, first, second)
        moved = _after(steps, wires)
        steps.reverse()
        return moved

    return build_circuit(ansatz, angles, couple, wires)


def _network(model: Ising, wires: Sequence[int]) -> list[_Step]:
    if not len(model.couplings):
        return []
    terms = QuantumCircuit(model.size)
    for i, j, coupling in zip(model.first, model.second, model.couplings, strict=True):
        terms.rzz(coupling, wires[i], wires[j])
    block, layer = Commuting2qBlock(circuit_to_dag(terms).op_nodes()), terms.copy_empty_like()
    layer.append(block, sorted(block.qubits, key=terms.qubits.index))
    # In this order a coupling comes right before the swap of its pair, and they merge. The pair
    # past the end is there for a line of two, since the router needs both colours to occur.
    colours = {pair: 1 - i % 2 for i in range(model.size) for pair in [(i, i + 1), (i + 1, i)]}
    routed = Commuting2qGateRouter(_strategy(model.size), colours).run(circuit_to_dag(layer))
    steps = []
    for gate in routed.topological_op_nodes():
        first, second = (routed.find_bit(qubit).index for qubit in gate.qargs)
        steps.append(_Step(first, second, *gate.params))
    return steps


@cache
def _strategy(size: int) -> SwapStrategy:
    return SwapStrategy.from_line(list(range(size)))


def _without_idle_swaps(steps: Sequence[_Step]) -> list[_Step]:
    """A swap that no coupling waits for only renames two wires."""
    kept: list[_Step] = []
    needed: set[int] = set()
    for step in reversed(steps):
        if step.coupling is not None or needed & {step.first, step.second}:
            kept.append(step)
            needed |= {step.first, step.second}
    return kept[::-1]


def _after(steps: Sequence[_Step], wires: Sequence[int]) -> list[int]:
    held = np.argsort(wires).tolist()
    for first, second, coupling in steps:
        if coupling is None:
            held[first], held[second] = held[second], held[first]
    moved: list[int] = np.argsort(held).tolist()
    return moved


def _regrouping(start: Dice, wires: Sequence[int]) -> Iterator[_Step]:
    """Swaps that line each group up again for its mixer, forwards or backwards."""
    goals = [(float(wire), 0, 0) for wire in range(len(wires))]
    for number, group in enumerate(start.groups, 1):
        places = [wires[variable] for variable in group]
        for rank, wire in enumerate(places if places[0] < places[-1] else places[::-1]):
            goals[wire] = (float(np.mean(places)), number, rank)
    for sweep in range(len(goals)):
        for wire in range(sweep % 2, len(goals) - 1, 2):
            if goals[wire] > goals[wire + 1]:
                goals[wire : wire + 2] = goals[wire + 1], goals[wire]
                yield _Step(wire, wire + 1)
