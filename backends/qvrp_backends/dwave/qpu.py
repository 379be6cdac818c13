"""What a real QPU and the mock have in common: a solver's graph, ranges and timing."""

import abc
from typing import Any

import dimod

from qvrp_backends.backend import Request
from qvrp_backends.dwave.settings import DWaveSettings
from qvrp_backends.errors import SpecError
from qvrp_backends.meter import Meter

# Microseconds, for a solver that publishes no timing model. On the high side, for the cap's sake.
_PROGRAMMING, _ANNEAL, _READOUT = 40_000.0, 20.0, 400.0


class Qpu(abc.ABC):
    """``solver`` is a ``StructuredSolver`` of the cloud client, which itself checks no range."""

    def __init__(self, solver: Any, graph: Any, settings: DWaveSettings) -> None:
        self.name: str = solver.name
        self.graph = graph
        self._solver = solver
        self._annealing_time = settings.annealing_time
        low, high = solver.properties.get("annealing_time_range", (0, float("inf")))
        if settings.annealing_time and not low <= settings.annealing_time <= high:
            raise SpecError(
                f"annealing_time must be from {low:g} to {high:g} microseconds on {self.name}, "
                f"not {settings.annealing_time:g}"
            )

    @abc.abstractmethod
    def run(
        self, bqm: dimod.BinaryQuadraticModel, reads: int, request: Request, meter: Meter
    ) -> dimod.SampleSet:
        """One job, for a spin model on the QPU's own qubits."""

    def usage(self) -> dict[str, Any]:
        return {"device": self.name}

    def close(self) -> None:  # noqa: B027 (the mock holds nothing)
        """Release the connection."""

    def fit_to_ranges(self, bqm: dimod.BinaryQuadraticModel) -> None:
        """Scale one model to the full range, so that a larger one in its job cannot drown it."""
        linear, (_, _, quadratic), *_ = bqm.to_numpy_vectors(sort_labels=False)
        excess = max(
            abs(biases).max(initial=0.0) / min(map(abs, self._solver.properties[key]))
            for biases, key in ((linear, "h_range"), (quadratic, "j_range"))
        )
        bqm.scale(1 / (excess or 1.0))

    def seconds(self, qubits: int, reads: int) -> float:
        """The estimated QPU access time of a job."""
        try:
            microseconds = self._solver.estimate_qpu_access_time(
                qubits, num_reads=reads, annealing_time=self._annealing_time
            )
        except (KeyError, ValueError):
            microseconds = _PROGRAMMING + reads * ((self._annealing_time or _ANNEAL) + _READOUT)
        return float(microseconds) / 1e6

    def split_reads(self, qubits: int, reads: int) -> list[int]:
        """Equal jobs within the solver's limits on reads and on duration, readout included."""
        properties = self._solver.properties
        most = properties["num_reads_range"][1]
        if "problem_run_duration_range" in properties:
            fixed = self.seconds(qubits, 0)
            room = properties["problem_run_duration_range"][1] / 1e6 - fixed
            most = max(1, min(most, int(room / (self.seconds(qubits, 1) - fixed))))
        jobs = -(-reads // most)
        return [reads // jobs + (job < reads % jobs) for job in range(jobs)]
