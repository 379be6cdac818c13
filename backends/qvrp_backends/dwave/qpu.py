"""What a real QPU and the mock have in common: a solver's graph, ranges and timing."""

import abc
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import dimod
import numpy as np

from qvrp_backends.clock import estimated
from qvrp_backends.dwave.settings import DWaveSettings
from qvrp_backends.errors import SpecError
from qvrp_backends.meter import Meter
from qvrp_backends.request import Request

Chains = Sequence[Sequence[int]]

# Microseconds, for a solver that publishes no timing model. On the high side, for the cap's sake.
_PROGRAMMING, _ANNEAL, _READOUT = 40_000.0, 20.0, 400.0


def access_seconds(solver: Any, qubits: int, parameters: dict[str, Any]) -> float:
    """The estimated QPU access time of a problem that is sent with these parameters."""
    try:
        microseconds = solver.estimate_qpu_access_time(max(1, qubits), **parameters)
    except (KeyError, ValueError):
        points = parameters.get("anneal_schedule")
        anneal = points[-1][0] if points else parameters.get("annealing_time") or _ANNEAL
        microseconds = _PROGRAMMING + parameters.get("num_reads", 1) * (anneal + _READOUT)
    return float(microseconds) / 1e6


class Qpu(abc.ABC):
    """``solver`` is a ``StructuredSolver`` of the cloud client, which itself checks no range."""

    def __init__(self, solver: Any, graph: Any, settings: DWaveSettings) -> None:
        self.name: str = solver.name
        self.graph = graph
        self._solver = solver
        self._anneal = settings.anneal
        points = self._anneal.get("anneal_schedule", [])
        what = "the end of anneal_schedule" if points else "annealing_time"
        time = points[-1][0] if points else settings.annealing_time
        low, high = solver.properties.get("annealing_time_range", (0, float("inf")))
        if time and not low <= time <= high:
            raise SpecError(
                f"{what} must be from {low:g} to {high:g} microseconds on {self.name}, not {time:g}"
            )
        if len(points) > (most := solver.properties.get("max_anneal_schedule_points", len(points))):
            raise SpecError(f"anneal_schedule may have at most {most} points on {self.name}")
        if any((r - s) * low > (u - t) * (1 + 1e-9) for (t, s), (u, r) in pairwise(points)):
            raise SpecError(
                f"anneal_schedule must be no steeper than an anneal of {low:g} microseconds "
                f"on {self.name}"
            )

    @abc.abstractmethod
    def run(
        self,
        bqm: dimod.BinaryQuadraticModel,
        chains: Chains,
        reads: int,
        request: Request,
        meter: Meter,
    ) -> dimod.SampleSet:
        """One job, for a spin model on the QPU's own qubits."""

    def usage(self) -> dict[str, Any]:
        return {"device": self.name, "graph_id": self._solver.graph_id, "shot_device": self.name}

    def info(self, qubits: int) -> dict[str, Any]:
        """For the sample set of a model on so many qubits."""
        return estimated(self.shot_seconds(qubits), self.usage()["shot_device"])

    def close(self) -> None:  # noqa: B027 (the mock holds nothing)
        """Release the connection."""

    def fit_to_ranges(self, bqm: dimod.BinaryQuadraticModel) -> None:
        """Scale one model as the QPU's ``auto_scale`` would if it had the job to itself.

        The QPU scales a job as a whole, so a larger model would otherwise drown a smaller one.
        """
        properties = self._solver.properties
        linear, (first, second, quadratic), *_ = bqm.to_numpy_vectors(sort_labels=False)
        limits = [
            (linear, properties["h_range"]),
            (quadratic, properties.get("extended_j_range", properties["j_range"])),
        ]
        if allowed := properties.get("per_qubit_coupling_range"):
            totals = np.bincount(np.concatenate([first, second]), np.tile(quadratic, 2))
            limits.append((totals, allowed))
        elif allowed := properties.get("per_group_coupling_range"):
            from dwave.system.coupling_groups import coupling_groups

            groups = coupling_groups(self.graph.subgraph(bqm.variables))
            sums = [sum(bqm.get_quadratic(*pair, default=0) for pair in group) for group in groups]
            limits.append((np.array(sums), allowed))
        excess = max(
            max(values.min(initial=0) / low, values.max(initial=0) / high)
            for values, (low, high) in limits
        )
        bqm.scale(1 / (excess or 1.0))

    def seconds(self, qubits: int, reads: int) -> float:
        """The estimated QPU access time of a job."""
        return access_seconds(self._solver, qubits, {"num_reads": reads, **self._anneal})

    def shot_seconds(self, qubits: int) -> float:
        """The anneal, readout and delay of one read, without the programming of its job."""
        return self.seconds(qubits, 1) - self.seconds(qubits, 0)

    def split_reads(self, qubits: int, reads: int) -> list[int]:
        """Equal jobs within the solver's limits on reads and on duration, readout included."""
        properties = self._solver.properties
        most = properties["num_reads_range"][1]
        if "problem_run_duration_range" in properties:
            room = properties["problem_run_duration_range"][1] / 1e6 - self.seconds(qubits, 0)
            most = max(1, min(most, int(room / self.shot_seconds(qubits))))
        jobs = -(-reads // most)
        return [reads // jobs + (job < reads % jobs) for job in range(jobs)]
