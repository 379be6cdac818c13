"""Makes the runs that a folder still lacks, and saves each as it ends."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace

from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.running.cluster import ClusterPool
from qvrp.study.compare.running.local import LocalPool
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import RETRIED, Run

#: Told how many runs are finished, and how many there are.
OnProgress = Callable[[int, int], None]


def run_missing(
    tasks: list[Task], folder: Folder, pool: LocalPool | ClusterPool, on_progress: OnProgress | None
) -> None:
    missing = [
        task
        for task in tasks
        if (run := folder.find(task.identity)) is None or run.status in RETRIED
    ]
    done = len(tasks) - len(missing)
    tell = on_progress or (lambda done, total: None)
    tell(done, len(tasks))

    def save(runs: Iterable[Run]) -> None:
        nonlocal done
        for run in runs:
            folder.save(run)
            done += 1
            tell(done, len(tasks))

    freezes = {task.identity.instance: task for task in tasks if _is_freeze(task)}
    with closing(pool):
        save(pool.run(list(filter(_is_freeze, missing))))
        frozen = {name: folder.find(task.identity) for name, task in freezes.items()}
        ready = []
        for task in missing:
            if task.identity.experiment != "paired":
                ready += [] if _is_freeze(task) else [task]
            elif (source := frozen[task.identity.instance]) and source.details.get("qubos"):
                ready.append(replace(task, frozen=tuple(source.details["qubos"])))
            else:
                cause = (source and source.reason) or "no pricing round has an improving route"
                reason = f"there are no QUBOs to share: {cause}"
                save([Run(identity=task.identity, status="not run", reason=reason)])
        save(pool.run([task for task in ready if not task.stays_here]))
    if own := [task for task in ready if task.stays_here]:
        from qvrp.study.compare.experiments.execute import execute

        save(map(execute, own))  # in turn, so that each sees what the others have spent


def _is_freeze(task: Task) -> bool:
    return task.identity.experiment == "freeze"
