"""The contract between a solver and whatever samples its models."""

import abc
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import dimod
import numpy as np

from qvrp_backends.clock import Clock, measured
from qvrp_backends.description import Description, Kind
from qvrp_backends.errors import CapReachedError, Stopped, TooLargeError
from qvrp_backends.hints import Hints
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, no_samples, to_sampleset
from qvrp_backends.request import Request

DEFAULT_READS = 100

_log = logging.getLogger("qvrp.backends")


@contextmanager
def keeping_paid_samples(samples: Sized) -> Iterator[None]:
    """End a batch of several jobs quietly when stopped, or at the cap if some have answered.

    The next call then meets the cap with nothing in hand, and raises.
    """
    try:
        yield
    except Stopped:
        pass
    except CapReachedError:
        if not len(samples):
            raise


class Backend(dimod.Sampler):
    """A ``dimod.Sampler`` that knows its size and its kind, and takes many models in one job.

    ``kind`` is "simulated" if it stands in for a quantum device. ``max_variables`` is a hard
    limit, and ``preferred_variables`` the size at which it works well. ``num_reads`` is the count
    in the config string, if any.
    """

    def __init__(self, description: Description) -> None:
        self.spec: str = description.spec
        self.kind: Kind = description.kind
        self.max_variables: int | None = description.max_variables
        self.preferred_variables: int = description.preferred_variables
        self.num_reads: int | None = description.num_reads
        self._description = description
        self._meter = Meter(description.max_jobs, description.max_seconds)
        self._qubos = 0
        self._samples = 0
        self._announced = False

    def __repr__(self) -> str:
        return f"<{self.kind} back end {self.spec}>"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"num_reads": [], "seed": [], "hints": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {"kind": self.kind, "max_variables": self.max_variables}

    @property
    def _notice(self) -> str | None:
        """What to tell the user before the first job that costs money."""
        if self.kind != "hardware":
            return None
        return (
            f"{self.spec} runs on quantum hardware, for at most {self._meter.jobs_allowed} and "
            f"{self._meter.max_seconds:g} device seconds (options max_jobs and max_seconds)"
        )

    def usage(self) -> dict[str, Any]:
        """Running totals, ready for JSON. Keys that end in ``seconds`` differ from run to run."""
        return {
            "jobs": self._meter.jobs,
            "device_seconds": self._meter.seconds,
            "qubos": self._qubos,
            "samples": self._samples,
        }

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """Sample one model, with the ``seed``, ``num_reads`` and ``hints`` of ``sample_batch``."""
        known = self.remove_unknown_kwargs(**parameters)
        hints = known.pop("hints", None)
        return self.sample_batch([bqm], **known, hints=[hints])[0]

    def sample_batch(
        self,
        bqms: Iterable[dimod.BinaryQuadraticModel],
        *,
        seed: int | None = None,
        num_reads: int | None = None,
        stop: Callable[[], bool] | None = None,
        hints: Sequence[Hints | None] | None = None,
    ) -> list[dimod.SampleSet]:
        """One sample set for each model, with its vartype and with columns in its order.

        A count of reads in the config string wins over ``num_reads``. Once ``stop`` returns true
        the call ends early, and sample sets may be short or empty. ``hints`` has an entry for each
        model. A sample set's ``info`` has the time of one shot, as ``shot_seconds``.
        """
        models = list(bqms)
        if num_reads is not None and num_reads < 1:
            raise ValueError(f"num_reads must be at least 1, not {num_reads}")
        hinted = _checked(hints, models)
        largest = max((bqm.num_variables for bqm in models), default=0)
        if self.max_variables is not None and largest > self.max_variables:
            raise TooLargeError(
                f"the model has {largest} variables, but {self.spec} takes at most "
                f"{self.max_variables}; use a smaller model or a larger back end"
            )
        reads = self.num_reads or num_reads or DEFAULT_READS
        request = Request(reads, np.random.default_rng(seed), stop or (lambda: False), hinted)
        if request.stop():
            return [no_samples(bqm) for bqm in models]
        filled = [bqm for bqm in models if bqm.num_variables]
        if filled and self._notice and not self._announced:
            _log.warning("%s", self._notice)
            self._announced = True
        before = self._meter.seconds
        drawn = self._run(filled, request) if filled else []
        shots = sum(int(samples.record.num_occurrences.sum()) for samples in drawn)
        for samples in drawn:
            if "shot_seconds" not in samples.info:
                samples.info.update(measured(max(0.0, self._meter.seconds - before), shots))
        self._qubos += len(drawn)
        self._samples += shots
        answers = iter(drawn)
        return [
            next(answers) if bqm.num_variables else to_sampleset(bqm, np.zeros((reads, 0)))
            for bqm in models
        ]

    @abc.abstractmethod
    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        """Sample models that fit and are not empty, passing each job through the meter."""


def _checked(
    hints: Sequence[Hints | None] | None, bqms: Sequence[dimod.BinaryQuadraticModel]
) -> list[Hints]:
    """The hints of the models that are not empty."""
    given = [None] * len(bqms) if hints is None else hints
    if len(given) != len(bqms):
        raise ValueError(f"hints needs an entry for each of {len(bqms)} models, not {len(given)}")
    pairs = [(entry or Hints(), bqm) for entry, bqm in zip(given, bqms, strict=True)]
    for entry, bqm in pairs:
        entry.check(bqm.variables)
    return [entry for entry, bqm in pairs if bqm.num_variables]


class LocalBackend(Backend):
    """A back end that takes the models of a batch in turn, on this computer."""

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        with self._meter.local_job():
            return [
                no_samples(bqm) if request.stop() else self._timed(bqm, hints, request)
                for bqm, hints in zip(bqms, request.hints, strict=True)
            ]

    def _timed(
        self, bqm: dimod.BinaryQuadraticModel, hints: Hints, request: Request
    ) -> dimod.SampleSet:
        own, whole = replace(request, hints=[hints], clock=Clock(), info={}), Clock()
        with whole:
            bits = self._draw(bqm, own)
        timing = measured(own.clock.seconds or whole.seconds, len(bits))
        return to_sampleset(bqm, bits, info=timing | own.info)

    @abc.abstractmethod
    def _draw(self, bqm: dimod.BinaryQuadraticModel, request: Request) -> Bits:
        """One row for each read, with columns in the model's order."""
