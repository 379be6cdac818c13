"""A process of its own for runs, so that one that crashes or hangs is a row and harms no other."""

import threading

from qvrp.runtime.process import ChildProcess, ProcessLost
from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.storage.records import Run

#: How long past its time limit a run may stay silent. A first run also compiles the kernels.
GRACE_SECONDS = 600.0

_ANSWERER = __name__, "answer"


class Worker:
    """The study's side. One thread calls ``run``, and any may call ``close``."""

    def __init__(self) -> None:
        self._process = ChildProcess(*_ANSWERER)

    def run(self, task: Task) -> Run:
        overdue = threading.Event()

        def give_up() -> None:
            overdue.set()
            self._process.end()

        patience = min(task.identity.options["time_limit"] + GRACE_SECONDS, threading.TIMEOUT_MAX)
        watchdog = threading.Timer(patience, give_up)
        watchdog.daemon = True
        watchdog.start()
        run: Run
        try:
            run, reusable = self._process.ask(task)
        except ProcessLost as loss:
            if overdue.is_set():
                reason = "it did not heed the time limit and was ended"
                return Run(identity=task.identity, status="timeout", reason=reason)
            reason = f"its process ended with status {loss}"
            return Run(identity=task.identity, status="failed", reason=reason)
        finally:
            watchdog.cancel()
        if not reusable:
            self._process.end()
        return run

    def close(self) -> None:
        self._process.close()


def answer(task: Task) -> tuple[Run, bool]:
    """The worker's side: the run, and whether the process is fit for another."""
    from qvrp.runtime.supervisor import search_still_running
    from qvrp.study.compare.experiments.execute import execute

    return execute(task), not search_still_running()
