"""Turns instances, methods and settings into the runs of a study."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qvrp.problem import Instance
from qvrp.study.compare.design.lineup import NONE, Lineup, Sampler
from qvrp.study.compare.design.settings import SEARCH_OPTIONS, Experiment, Settings
from qvrp.study.compare.design.subjects import Entry
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import Identity, Step
from qvrp.study.compare.storage.software import code_digest, software_digest

# The experiment that costs a capped back end least comes first.
_ORDER: tuple[Experiment, ...] = ("paired", "separation", "pricing", "solve")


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
    def task(step: Step, entry: Entry, method: str, seed: int | None) -> Task:
        sampler = lineup.samplers.get(method)
        options = _options(step, settings, lineup, sampled=sampler is not None)
        if sampler is not None and not isinstance(sampler.source, str):
            options["object"] = os.urandom(8).hex()  # nothing tells whether it has changed
        if sampler is not None and sampler.poses_as is not None:
            options["poses_as"] = list(sampler.poses_as)
        uses_qubos = sampler is not None or step == "freeze"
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

    tasks = []
    if lineup.methods.get("paired"):
        tasks += [task("freeze", entry, NONE, None) for entry in entries]
    if "separation" in settings.experiments:
        tasks += [task("optimum", entry, NONE, None) for entry in entries]
    seeds = range(settings.seed, settings.seed + settings.seeds)
    for experiment in _ORDER:
        # Methods take turns, so that a change in the machine's load falls on all alike.
        for entry in entries:
            for seed in seeds:
                for method in lineup.methods.get(experiment, ()):
                    if method.role != "classical" or experiment == "solve":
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
        options |= size if model == "moves" else {"penalty": settings.penalty}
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
