"""Any ``dimod.Sampler`` as a back end."""

import logging
import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import dimod
import numpy as np

from qvrp_backends.backend import Backend, keeping_paid_samples
from qvrp_backends.description import Description, Settings
from qvrp_backends.errors import DeviceError, SpecError
from qvrp_backends.foreign.clients import watch_clients
from qvrp_backends.foreign.gate import Gate
from qvrp_backends.foreign.parts import (
    children,
    declared,
    holds_known_client,
    kind_of,
    opaque_devices,
    parts,
)
from qvrp_backends.foreign.sessions import Tab
from qvrp_backends.hints import Hints
from qvrp_backends.models import bits_of, no_samples, to_sampleset
from qvrp_backends.remote import explain, in_background, result_within, without_tokens
from qvrp_backends.request import CLASSICAL_VARIABLES, Request

# dimod's exhaustive solver lists all 2^n states.
_EXHAUSTIVE_LIMIT, _EXHAUSTIVE_PREFERRED = 20, 10

_Settings = TypeVar("_Settings", bound=Settings)
_log = logging.getLogger("qvrp.backends")


class PlainBackend(Backend):
    """Passes ``seed``, ``num_reads`` and ``hints`` on if the sampler's parameters list them.

    A sampler with a ``sample_batch(bqms, **parameters)`` method gets each batch as one job.
    """

    def __init__(self, sampler: Any, spec: str, settings: Settings, *, owned: bool) -> None:
        super().__init__(describe_sampler(sampler, spec, settings))
        self._sampler = sampler
        self._settings = settings
        self._owned = owned
        self._tabs: dict[str, Tab] = {}
        self._devices = opaque_devices(sampler) if self.kind == "hardware" else []
        self._strangers = frozenset(thread.native_id for thread in threading.enumerate())

    @property
    def _notice(self) -> str | None:
        notice = super()._notice
        return notice if self._owned or not notice else notice.replace("(options", "(attributes")

    def close(self) -> None:
        if self._owned and hasattr(self._sampler, "close"):
            self._sampler.close()

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        together = hasattr(self._sampler, "sample_batch")
        results: list[dimod.SampleSet] = []
        with keeping_paid_samples(results):
            step = len(bqms) if together else 1
            for at in range(0, len(bqms), step):
                request.check_stop()
                results += self._job(bqms[at : at + step], request.hints[at : at + step], request)
        return results + [no_samples(bqm) for bqm in bqms[len(results) :]]

    def _job(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], hints: Sequence[Hints], request: Request
    ) -> list[dimod.SampleSet]:
        accepted = getattr(self._sampler, "parameters", None) or {}
        hinted = list(hints) if hasattr(self._sampler, "sample_batch") else hints[0]
        offered = {"num_reads": request.reads, "seed": request.seed(), "hints": hinted}
        parameters = {key: value for key, value in offered.items() if key in accepted}
        copies = [bqm.copy() for bqm in bqms]  # the originals score the answers
        answers = self._gated(partial(self._ask, copies, parameters), request)
        if len(answers) != len(bqms) or not all(isinstance(a, dimod.SampleSet) for a in answers):
            raise DeviceError(f"{self.spec} did not return one dimod.SampleSet for each model")
        return [self._rescored(*pair) for pair in zip(bqms, answers, strict=True)]

    def _gated(self, ask: "partial[Any]", request: Request) -> Any:
        watch_clients()
        gate = Gate(
            self._meter, request.stop, self._on_hardware, self._holds, self._strangers, self._tabs
        )
        call = None
        try:
            if self.kind != "hardware":
                return gate.call(ask, [], billed=False)
            # In a thread of its own, since a queue may be long and the sampler knows no stop.
            call = in_background(lambda: gate.call(ask, self._devices, billed=True))
            return result_within(call, math.inf, request.stop)
        except Exception:
            if gate.jobs:  # the sampler has only found its job cancelled
                request.check_stop()
            raise
        finally:
            gate.close()
            if call and not (call.done() or gate.jobs or holds_known_client(self._sampler)):
                _log.warning(
                    "a job of %s may still be queued or running, as qvrp does not know its "
                    "client; cancel it on the vendor's dashboard",
                    self.spec,
                )

    def _holds(self, client: Any) -> bool:
        return any(part is client for part in parts(self._sampler))

    def _on_hardware(self) -> None:
        """A sampler that hid its device, as in a global, is hardware from its first problem on."""
        if self.kind != "hardware":
            caps = with_own_caps(self._sampler, self._settings).describe(self.spec, "hardware")
            meter, self.kind = self._meter, "hardware"
            meter.refund(meter.jobs, meter.seconds)  # its calls so far cost nothing
            meter.max_jobs, meter.max_seconds = caps.max_jobs, caps.max_seconds
            self._description = replace(
                self._description,
                kind=caps.kind,
                max_jobs=caps.max_jobs,
                max_seconds=caps.max_seconds,
            )
            _log.warning("%s", self._notice)
            self._announced = True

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
    """Read the optional attributes: ``kind``, the two sizes and the two caps."""
    limit, preferred = None, CLASSICAL_VARIABLES
    if any(isinstance(part, dimod.ExactSolver) for part in children(sampler)):
        limit, preferred = _EXHAUSTIVE_LIMIT, _EXHAUSTIVE_PREFERRED
    kind = kind_of(sampler)
    return (with_own_caps(sampler, settings) if kind == "hardware" else settings).describe(
        spec,
        kind,
        limit=declared(sampler, "max_variables", int) or limit,
        preferred=declared(sampler, "preferred_variables", int) or preferred,
    )


def with_own_caps(sampler: Any, settings: _Settings) -> _Settings:
    """An object has no config string, so its attributes stand in for the options."""
    caps = {}
    for name in ("max_jobs", "max_seconds"):
        value = declared(sampler, name, int | float | str)
        if value is not None and getattr(settings, name) is None:
            if isinstance(value, str) or not 0 <= value < math.inf:
                raise SpecError(f"a sampler's {name} is a finite number from 0 up, not {value!r}")
            caps[name] = int(value) if name == "max_jobs" else float(value)
    return settings.model_copy(update=caps)
