"""Makes the runs that a folder still lacks, and saves each as it ends."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace

from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.running.cluster import ClusterPool
from qvrp.study.compare.running.local import LocalPool
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import RETRIED, Identity, Run, rung_digest

#: Told how many runs are finished, and how many there are.
OnProgress = Callable[[int, int], None]

# The experiments that share QUBOs, and the steps that freeze them.
_FROZEN_BY = {"paired": "freeze", "ladder": "rungs"}


def run_missing(
    tasks: list[Task], folder: Folder, pool: LocalPool | ClusterPool, on_progress: OnProgress | None
) -> None:
    stored = [folder.find(task.identity) for task in tasks]
    kept = [run if run and run.status not in RETRIED else None for run in stored]
    done = len(tasks) - kept.count(None)
    tell = on_progress or (lambda done, total: None)
    tell(done, len(tasks))

    def save(runs: Iterable[Run]) -> None:
        nonlocal done
        for run in runs:
            folder.save(run)
            done += 1
            tell(done, len(tasks))

    work = list(zip(tasks, kept, strict=True))
    with closing(pool):
        save(pool.run([task for task, run in work if _freezes(task) and run is None]))
        frozen = {_source(t.identity): folder.find(t.identity) for t in filter(_freezes, tasks)}
        ready = []
        for task, run in work:
            if _freezes(task):
                continue
            if task.identity.experiment in _FROZEN_BY:
                task = _with_qubos(task, frozen[_source(task.identity)])
            if run is not None and not _outdated(run, task):
                continue
            done -= run is not None
            if unfit := _unfit(task, frozen.get(_source(task.identity))):
                save([unfit])
            else:
                ready.append(task)
        save(pool.run([task for task in ready if not task.stays_here]))
    if own := [task for task in ready if task.stays_here]:
        from qvrp.study.compare.experiments.execute import execute

        save(map(execute, own))  # in turn, so that each sees what the others have spent


def _freezes(task: Task) -> bool:
    return task.identity.experiment in _FROZEN_BY.values()


def _source(identity: Identity) -> tuple[str, str, str | None]:
    step = _FROZEN_BY.get(identity.experiment, identity.experiment)
    return step, identity.instance, identity.options.get("task")


def _with_qubos(task: Task, source: Run | None) -> Task:
    details = source.details if source else {}
    qubos = details.get("qubos", ())
    if task.identity.experiment == "ladder":
        qubos = [
            item | {"problem": details["problems"][str(item["problem"])]}
            for item in qubos
            if item["variables"] == task.identity.options["variables"]
        ]
    return replace(task, frozen=tuple(qubos))


def _outdated(run: Run, task: Task) -> bool:
    """Further sizes freeze the rungs anew, and a time limit may then give other QUBOs."""
    if task.identity.experiment != "ladder" or run.status != "ok" or not task.frozen:
        return False
    return run.measures.qubo_digest != rung_digest(task.frozen)


def _unfit(task: Task, source: Run | None) -> Run | None:
    """The outcome of a run that need not be started."""
    identity = task.identity
    if identity.experiment not in _FROZEN_BY:
        return None
    if task.frozen:
        size, limit = identity.options.get("variables", 0), task.sampler and task.sampler.limit
        if identity.experiment == "ladder" and limit and size > limit:
            reason = f"it takes at most {limit} variables"
            return Run(identity=identity, status="too large", reason=reason)
        return None
    if identity.experiment == "ladder" and source and source.status == "ok":
        return Run(identity=identity)  # the instance does not fill this rung
    cause = (source and source.reason) or "no pricing round has an improving route"
    return Run(identity=identity, status="not run", reason=f"there are no QUBOs to share: {cause}")
