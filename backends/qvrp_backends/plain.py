"""Any ``dimod.Sampler`` as a back end."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, get_args

import dimod
import numpy as np

from qvrp_backends.backend import Backend, Request, keeping_paid_samples
from qvrp_backends.description import CLASSICAL_VARIABLES, Description, Kind, Settings
from qvrp_backends.errors import DeviceError, SpecError
from qvrp_backends.models import bits_of, no_samples, to_sampleset
from qvrp_backends.remote import explain, without_tokens

# dimod's exhaustive solver lists all 2^n states.
_EXHAUSTIVE_LIMIT, _EXHAUSTIVE_PREFERRED = 20, 10


class PlainBackend(Backend):
    """Passes ``seed`` and ``num_reads`` on if the sampler lists them among its parameters.

    A sampler with a ``sample_batch(bqms, **parameters)`` method gets each batch as one job.
    """

    def __init__(self, sampler: Any, spec: str, settings: Settings, *, owned: bool) -> None:
        super().__init__(describe_sampler(sampler, spec, settings))
        self._sampler = sampler
        self._owned = owned

    def close(self) -> None:
        if self._owned and hasattr(self._sampler, "close"):
            self._sampler.close()

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        together = hasattr(self._sampler, "sample_batch")
        results: list[dimod.SampleSet] = []
        with keeping_paid_samples(results):
            for group in [bqms] if together else [[bqm] for bqm in bqms]:
                request.check_stop()
                results += self._job(group, request)
        return results + [no_samples(bqm) for bqm in bqms[len(results) :]]

    def _job(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        accepted = getattr(self._sampler, "parameters", None) or {}
        offered = {"num_reads": request.reads, "seed": request.seed()}
        parameters = {key: value for key, value in offered.items() if key in accepted}
        copies = [bqm.copy() for bqm in bqms]  # the originals score the answers
        self._meter.admit()
        start = time.perf_counter()
        answers = self._ask(copies, parameters)
        if len(answers) != len(bqms) or not all(isinstance(a, dimod.SampleSet) for a in answers):
            raise DeviceError(f"{self.spec} did not return one dimod.SampleSet for each model")
        results = [self._rescored(*pair) for pair in zip(bqms, answers, strict=True)]
        microseconds = answers[0].info.get("timing", {}).get("qpu_access_time")
        reported = self.kind == "hardware" and microseconds is not None
        self._meter.settle(0.0, microseconds / 1e6 if reported else time.perf_counter() - start)
        return results

    def _ask(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], parameters: dict[str, Any]
    ) -> list[dimod.SampleSet]:
        try:
            if hasattr(self._sampler, "sample_batch"):
                answers = list(self._sampler.sample_batch(bqms, **parameters))
            else:
                answers = [self._sampler.sample(bqms[0], **parameters)]
            for answer in answers:
                if isinstance(answer, dimod.SampleSet):
                    answer.resolve()  # a lazy one does its work, and fails, only now
        except Exception as error:
            if without_tokens(str(error)) == str(error):
                raise
            raise DeviceError(f"{type(error).__name__}: {explain(error)}") from None
        return answers

    def _rescored(
        self, bqm: dimod.BinaryQuadraticModel, answer: dimod.SampleSet
    ) -> dimod.SampleSet:
        if not len(answer):
            return no_samples(bqm)
        if any(variable not in answer.variables for variable in bqm.variables):
            raise DeviceError(f"{self.spec} returned samples that lack variables of the model")
        counts = np.maximum(answer.record.num_occurrences, 1)
        return to_sampleset(bqm, bits_of(answer, bqm.variables), num_occurrences=counts)


def describe_sampler(sampler: Any, spec: str, settings: Settings) -> Description:
    """Read the optional attributes ``kind``, ``max_variables`` and ``preferred_variables``."""
    limit, preferred = None, CLASSICAL_VARIABLES
    if any(isinstance(part, dimod.ExactSolver) for part in _parts(sampler)):
        limit, preferred = _EXHAUSTIVE_LIMIT, _EXHAUSTIVE_PREFERRED
    return settings.describe(
        spec,
        _kind(sampler),
        limit=_declared(sampler, "max_variables", int) or limit,
        preferred=_declared(sampler, "preferred_variables", int) or preferred,
    )


def _kind(sampler: Any) -> Kind:
    """The declared kind. Failing that, Ocean's own samplers are known by their properties."""
    for part in _parts(sampler):
        kind: Kind | None = _declared(part, "kind", str)
        if kind is not None:
            if kind not in get_args(Kind):
                raise SpecError(f"a sampler's kind is one of {get_args(Kind)}, not {kind!r}")
            return kind
        if any(base.__name__ == "MockDWaveSampler" for base in type(part).__mro__):
            return "simulated"
        category = (_declared(part, "properties", dict) or {}).get("category")
        if category in ("qpu", "hybrid") and not _declared(part, "children", list):
            return "hardware"
    return "classical"


def _parts(sampler: Any) -> Iterator[Any]:
    """The sampler and, if it is a composite, everything that it wraps."""
    yield sampler
    for child in _declared(sampler, "children", list) or ():
        yield from _parts(child)


def _declared(sampler: Any, name: str, expected: type) -> Any:
    value = getattr(sampler, name, None)
    return value if isinstance(value, expected) else None
