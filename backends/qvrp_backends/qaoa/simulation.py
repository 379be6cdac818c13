"""Keeps a simulation stoppable.

Aer holds Python's global lock until it is done, so not even Ctrl-C gets through. Quick circuits
therefore run a few at a time, and slow ones in a process that can be killed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from qiskit import QuantumCircuit

from qvrp_backends.child import call_in_child
from qvrp_backends.errors import DeviceError
from qvrp_backends.models import Bits
from qvrp_backends.request import Request

Simulate = Callable[[Sequence[QuantumCircuit], int, int], list[Bits]]
"""From circuits, a count of shots and a seed to the shots of each circuit. It can be pickled."""

# In updates of an amplitude. The budget of one call is a few tenths of a second. A process takes a
# second to start, so a single circuit may run over that by a factor before it gets one.
_BUDGET, _OVERRUN = 3 * 10**7, 4
_PER_CIRCUIT, _PER_SHOT = 10**6, 100


def simulated_shots(
    simulate: Simulate,
    circuits: Sequence[QuantumCircuit],
    gate_cost: Callable[[QuantumCircuit], int],
    request: Request,
    timeout: float,
) -> list[Bits]:
    fixed = _PER_CIRCUIT + _PER_SHOT * request.reads
    costs = [fixed + len(circuit) * gate_cost(circuit) for circuit in circuits]
    if max(costs) > _OVERRUN * _BUDGET:
        call = partial(simulate, circuits, request.reads, request.seed())
        try:
            return call_in_child(call, "the simulation", request.stop, timeout)
        except TimeoutError:
            raise DeviceError(
                f"the simulation was cancelled after {timeout:g} s (option timeout)"
            ) from None
    shots = []
    for group in _groups(costs):
        request.check_stop()
        shots += simulate(circuits[group], request.reads, request.seed())
    return shots


def _groups(costs: Sequence[int]) -> Iterator[slice]:
    start = spent = 0
    for position, cost in enumerate(costs):
        if spent and spent + cost > _BUDGET:
            yield slice(start, position)
            start, spent = position, 0
        spent += cost
    yield slice(start, len(costs))


def bits_of_counts(parts: Sequence[Mapping[str, int]], qubits: int) -> Bits:
    """Keys are hexadecimal or binary numbers whose lowest bit is qubit 0."""
    counts = [(key, part[key]) for part in parts for key in sorted(part)]
    numbers = (int(key, 16 if key.startswith("0x") else 2) for key, _ in counts)
    packed = b"".join(number.to_bytes(qubits // 8 + 1, "little") for number in numbers)
    rows = np.frombuffer(packed, np.uint8).reshape(len(counts), qubits // 8 + 1)
    bits = np.unpackbits(rows, axis=1, count=qubits, bitorder="little").astype(np.bool_)
    return np.repeat(bits, np.array([count for _, count in counts], np.intp), axis=0)
