"""Turns instances, methods and settings into the runs of a study."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from qvrp.problem import Instance
from qvrp.study.compare.design.lineup import NONE, Lineup
from qvrp.study.compare.design.samplers import Sampler
from qvrp.study.compare.design.settings import (
    SEARCH_OPTIONS,
    SOLVES,
    WHOLE_MODELS,
    Experiment,
    Settings,
)
from qvrp.study.compare.design.subjects import Entry
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import Identity, Step
from qvrp.study.compare.storage.software import code_digest, software_digest

# The experiment that costs a capped back end least comes first.
_ORDER: tuple[Experiment, ...] = ("paired", "ladder", "separation", "pricing", *SOLVES)


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one run: it reads no file of the study."""

    identity: Identity
    instance: Instance
    sampler: Sampler | None = None
    ledger: Path | None = None
    frozen: tuple[dict[str, Any], ...] = ()
    code: str = ""
    uses_qubos: bool = False

    @property
    def stays_here(self) -> bool:
        return self.sampler is not None and self.sampler.stays_here


def plan(entries: list[Entry], lineup: Lineup, settings: Settings, folder: Folder) -> list[Task]:
    ladder = lineup.ladder

    def task(step: Step, entry: Entry, method: str, seed: int | None, **options: Any) -> Task:
        sampler = (ladder if step == "ladder" else lineup).samplers.get(method)
        options = options or _options(step, settings, lineup, sampled=sampler is not None)
        if sampler is not None and not isinstance(sampler.source, str):
            options["object"] = os.urandom(8).hex()  # nothing tells whether it has changed
        if sampler is not None and sampler.poses_as is not None:
            options["poses_as"] = list(sampler.poses_as)
        uses_qubos = sampler is not None or step in ("freeze", "rungs", "ladder")
        identity = Identity(
            experiment=step,
            instance=entry.subject.name,
            instance_digest=entry.digest,
            backend=method,
            seed=seed,
            options=options,
            software_digest=software_digest(method, uses_qubos),
        )
        ledger = folder.ledger(sampler.account) if sampler and sampler.account else None
        code = code_digest(uses_qubos)
        return Task(identity, entry.instance, sampler, ledger, code=code, uses_qubos=uses_qubos)

    def climb(entry: Entry) -> Iterator[Task]:
        """One run for each method and rung: QUBOs, not seeds, are the ladder's repeats."""
        for subproblem in settings.tasks:
            options = ladder.qubo_options(subproblem)
            yield task("rungs", entry, NONE, None, **options, sizes=list(ladder.sizes))
            for size, method in product(ladder.sizes, ladder.methods):
                if ladder.climbs(method, subproblem, size):
                    rung = options | {"variables": size, "shots": ladder.shots(method, size)}
                    yield task("ladder", entry, method.name, settings.seed, **rung)

    tasks = []
    if lineup.methods.get("paired"):
        tasks += [task("freeze", entry, NONE, None) for entry in entries]
    if "separation" in settings.experiments:
        tasks += [task("optimum", entry, NONE, None) for entry in entries]
    seeds = range(settings.seed, settings.seed + settings.seeds)
    for experiment in _ORDER:
        # Methods take turns, so that a change in the machine's load falls on all alike.
        methods = lineup.methods.get(experiment, ())
        if experiment == "ladder":
            tasks += [one for entry in entries if methods for one in climb(entry)]
            continue
        for entry, seed, method in product(entries, seeds, methods):
            if method.role != "classical" or experiment in SOLVES:
                tasks.append(task(experiment, entry, method.name, seed))
            elif seed == seeds[0]:
                tasks.append(task(experiment, entry, method.name, None))
    return tasks


def _options(step: Step, settings: Settings, lineup: Lineup, *, sampled: bool) -> dict[str, Any]:
    """Only what bears on the run, so that another change of settings does not repeat it."""
    if step in ("freeze", "paired"):
        model = "moves" if settings.pricing_model == "auto" else settings.pricing_model
        size = {"variables": lineup.paired_variables}
        options = {"model": model, "qubos": settings.paired_qubos}
        options |= {} if model in WHOLE_MODELS else size
        options |= {} if model == "moves" else {"penalty": settings.penalty}
        reads = {"reads": lineup.paired_reads} if step == "paired" else {}
        return options | reads | {"time_limit": settings.time_limit}
    names = set(SEARCH_OPTIONS)
    if step in ("optimum", "separation"):  # pricing is not on trial there, so the fast pricer runs
        names.remove("exact_pricer")
    if sampled and step != "separation":
        names |= {"pricing_model", "penalty"}
    if sampled and step != "pricing":
        names.add("separation_model")
    return settings.pick(names)
