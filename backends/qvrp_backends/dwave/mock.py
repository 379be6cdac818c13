"""A stand-in for a QPU: a Pegasus graph with defects, annealed classically."""

from typing import Any

import dimod
import numpy as np
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing.mocks import qpu_problem_timing_data, structured_solver_data
from dwave.graphs import pegasus_graph

from qvrp_backends.classical.metropolis import metropolis
from qvrp_backends.dwave.cliques import clique
from qvrp_backends.dwave.qpu import Chains, Qpu
from qvrp_backends.dwave.settings import MOCK_CLIQUE, DWaveSettings
from qvrp_backends.errors import DeviceError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Ising, to_sampleset
from qvrp_backends.request import Request

# Fixed, in the units of the solver's ranges: as on a QPU, small biases are lost in the heat.
_BETA_RANGE = (0.3, 10.0)
_SINGLE_SWEEPS = 4
_DEAD_QUBITS, _DEAD_COUPLERS = 13, 10


def working_graph() -> Any:
    """The same on every machine: NumPy keeps the stream of ``RandomState`` as it is.

    The defects spare one largest clique, so the chip is a good one of its kind.
    """
    graph, rng = pegasus_graph(16), np.random.RandomState(0)
    spared = {qubit for chain in clique(MOCK_CLIQUE, graph).values() for qubit in chain}
    qubits = sorted(set(graph) - spared)
    graph.remove_nodes_from(qubits[at] for at in rng.permutation(len(qubits))[:_DEAD_QUBITS])
    couplers = sorted(map(sorted, graph.subgraph(qubits).edges))
    graph.remove_edges_from(couplers[at] for at in rng.permutation(len(couplers))[:_DEAD_COUPLERS])
    return graph


class MockQpu(Qpu):
    """Its limits and timing model are those published for an Advantage system."""

    def __init__(self, settings: DWaveSettings) -> None:
        graph = working_graph()
        data = structured_solver_data(
            name="mock_pegasus_16",
            graph_id="mock_1",
            qubits=sorted(graph.nodes),
            couplers=list(graph.edges),
            h_range=[-4.0, 4.0],
            extended_j_range=[-2.0, 1.0],
            per_qubit_coupling_range=[-18.0, 15.0],
            annealing_time_range=[0.5, 2000.0],
            max_anneal_schedule_points=12,
            problem_run_duration_range=[0.0, 1e6],
            problem_timing_data=qpu_problem_timing_data("advantage"),
        )
        super().__init__(StructuredSolver(client=None, data=data), graph, settings)
        self._sweeps = settings.num_sweeps
        self._estimated_seconds = 0.0

    def usage(self) -> dict[str, Any]:
        return super().usage() | {
            "shot_device": "an Advantage system of 2022",
            "estimated_qpu_seconds": self._estimated_seconds,
            "stand_in": True,
        }

    def info(self, qubits: int) -> dict[str, Any]:
        return super().info(qubits) | {"stand_in": True}

    def run(
        self,
        bqm: dimod.BinaryQuadraticModel,
        chains: Chains,
        reads: int,
        request: Request,
        meter: Meter,
    ) -> dimod.SampleSet:
        if not self._solver.check_problem(bqm.linear, bqm.quadratic):
            raise DeviceError(f"the model uses qubits or couplers that {self.name} lacks")
        with meter.local_job():
            samples = _anneal(bqm, chains, reads, self._sweeps, request)
        self._estimated_seconds += self.seconds(bqm.num_variables, reads)
        return samples


def _anneal(
    bqm: dimod.BinaryQuadraticModel, chains: Chains, reads: int, sweeps: int, request: Request
) -> dimod.SampleSet:
    """Flip whole chains, and at the last temperature single qubits, which breaks weak chains.

    By single flips alone a chain freezes long before the model is solved, which a QPU's does not.
    """
    owner = {qubit: number for number, chain in enumerate(chains) for qubit in chain}
    model, owners = Ising.of(bqm), np.array([owner[qubit] for qubit in bqm.variables], np.intp)
    pairs = np.sort([owners[model.first], owners[model.second]], axis=0)
    apart = pairs[0] != pairs[1]
    (first, second), merged = np.unique(pairs[:, apart], axis=1, return_inverse=True)
    couplings = np.bincount(merged.ravel(), model.couplings[apart]).astype(np.float64)
    fields = np.bincount(owners, model.fields).astype(np.float64)
    whole = Ising(fields, first.copy(), second.copy(), couplings)
    bits = metropolis(whole, reads, np.geomspace(*_BETA_RANGE, sweeps), request)
    last = np.full(_SINGLE_SWEEPS, _BETA_RANGE[1])
    return to_sampleset(bqm, metropolis(model, len(bits), last, request, bits[:, owners]))
