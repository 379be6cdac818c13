"""Runs tasks on a Dask cluster. Instances go out and runs come back through the scheduler."""

import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from importlib import import_module
from typing import Any

from qvrp.runtime.cluster import connect
from qvrp.runtime.errors import BackendError
from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.running.worker import Worker
from qvrp.study.compare.storage.records import Run

# On a Dask worker: each of its threads keeps one process, warm from task to task.
_thread = threading.local()


class ClusterPool:
    def __init__(self, address: str) -> None:
        self._client, self._address = connect(address), address
        self._dask: Any = import_module("distributed")

    def run(self, tasks: Sequence[Task]) -> Iterator[Run]:
        """Each run as it ends. Dask gives the task of a lost worker to another."""
        pending = {
            self._client.submit(_run, task, key=f"qvrp-{uuid.uuid4().hex}", priority=-place): task
            for place, task in enumerate(tasks)
        }
        for future in self._dask.as_completed(list(pending), loop=self._client.loop):
            identity = pending.pop(future).identity
            try:
                run = future.result()
            except CancelledError:
                raise BackendError(
                    f"lost the Dask scheduler at {self._address}; the same command resumes"
                ) from None
            except Exception as error:  # such as a task whose workers all died, or no qvrp there
                reason = f"on the cluster: {type(error).__name__}: {error}"
                run = Run(identity=identity, status="failed", reason=reason)
            future.release()  # or Dask would make the run again if its worker were lost
            yield run

    def close(self) -> None:
        self._client.close()


def _run(task: Task) -> Run:
    if not hasattr(_thread, "worker"):
        _thread.worker = Worker()
    worker: Worker = _thread.worker
    return worker.run(task)
