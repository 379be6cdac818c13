"""Who takes part in each experiment: the user's back ends, their controls, the classical methods."""

import logging
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import qvrp_backends
from qvrp.backend_access import open_backend
from qvrp.errors import InputError
from qvrp.study.compare.records import Kind, Method
from qvrp.study.compare.settings import Experiment, Settings
from qvrp.study.compare.software import vendor
from qvrp.study.compare.subjects import unique

CONTROLS = ("random", "random:sparse")

NONE = "none"
LABELING_HEURISTIC = "labeling heuristic"
CUT_HEURISTICS = "cut heuristics"
EXACT_SEPARATION = "exact CP-SAT"

_CLASSICAL: dict[Experiment, tuple[str, ...]] = {
    "pricing": (LABELING_HEURISTIC, NONE),
    "separation": (CUT_HEURISTICS, EXACT_SEPARATION, NONE),
    "paired": (),
    "solve": (NONE,),
}
_CAP_OPTIONS = ("max_jobs=", "max_seconds=")


@dataclass(frozen=True)
class Sampler:
    """``source`` is a config string or the user's own object. ``name`` leaves out the cap."""

    name: str
    source: Any
    kind: Kind
    variables: int
    reads: int | None
    capped: bool

    @property
    def account(self) -> str | None:
        """Back ends of one vendor and kind spend from one allowance."""
        return f"{vendor(self.name)}-{self.kind}" if self.capped else None

    @property
    def stays_here(self) -> bool:
        """No worker gets an object or spends money: a lost worker's task would be run twice."""
        return self.capped or not isinstance(self.source, str)


class Lineup:
    def __init__(self, backends: Iterable[Any], settings: Settings) -> None:
        self._settings = settings
        self._wants_none = False
        self.samplers: dict[str, Sampler] = {}
        for source in backends:
            self._add(source)
        self._chosen = list(self.samplers.values())
        if not self._chosen and not self._wants_none:
            raise InputError("a study needs at least one back end")
        for sampler in self._chosen:
            if sampler.kind == "hardware":
                logging.getLogger("qvrp").warning(
                    "The cap of %s holds for the whole study, and counts what earlier starts in "
                    "this folder have spent.",
                    sampler.name,
                )
        self.methods = {name: self._methods(name) for name in settings.experiments}

    @property
    def paired_variables(self) -> int:
        """A size at which every back end works well."""
        sizes = [sampler.variables for sampler in self._chosen or self.samplers.values()]
        return self._settings.paired_variables or min(sizes, default=1)

    def _add(self, source: Any) -> str:
        """Start a back end once, so that one that cannot start ends the study before any run."""
        backend = open_backend(source)
        if backend is None:
            self._wants_none = True
            return NONE
        description = qvrp_backends.describe(backend)
        assert description is not None
        name = ",".join(p for p in backend.spec.split(",") if not p.startswith(_CAP_OPTIONS))
        if isinstance(source, str):
            with closing(backend):
                source = backend.spec
            if name in self.samplers and self.samplers[name].source != source:
                if vendor(name) == "random":
                    return name
                raise InputError(f"{name} is given twice, with different caps")
        else:
            name = unique(name, {*self.samplers, *CONTROLS, NONE})
        capped = description.max_jobs is not None or description.max_seconds is not None
        self.samplers[name] = Sampler(
            name, source, backend.kind, backend.preferred_variables, backend.num_reads, capped
        )
        return name

    def _methods(self, experiment: Experiment) -> tuple[Method, ...]:
        own = [sampler.name for sampler in self._chosen if _is_control(sampler)]
        controls = [*own, *map(self._add, CONTROLS if self._settings.controls else ())]
        methods = []
        for sampler in self._chosen:
            if not _is_control(sampler):
                matched = self._matched(sampler, experiment) if self._settings.controls else []
                controls += matched
                rivals = tuple(dict.fromkeys(matched + own))
                methods.append(
                    Method(name=sampler.name, role="backend", kind=sampler.kind, controls=rivals)
                )
        methods += [Method(name=name, role="control") for name in dict.fromkeys(controls)]
        classical = [
            name
            for name in _CLASSICAL[experiment]
            if self._settings.controls or (name == NONE and self._wants_none)
        ]
        return (*methods, *(Method(name=name, role="classical") for name in classical))

    def _matched(self, sampler: Sampler, experiment: Experiment) -> list[str]:
        """Controls with this back end's model size and reads, so that only the sampling differs."""
        options = ""
        fixed_size = experiment == "pricing" and self._settings.pricing_model not in (
            "auto",
            "moves",
        )
        if experiment != "paired":  # which gives all the same QUBOs and scores equally many reads
            plain = qvrp_backends.describe(CONTROLS[0])
            assert plain is not None
            if sampler.variables != plain.preferred_variables and not fixed_size:
                options += f",variables={sampler.variables}"
            if sampler.reads is not None:
                options += f",num_reads={sampler.reads}"
        return [self._add(control + options) for control in CONTROLS]


def _is_control(sampler: Sampler) -> bool:
    return vendor(sampler.name) == "random"
