"""Runs tasks in processes on this computer."""

import queue
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from qvrp.runtime.cores import usable_cores
from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.running.worker import Worker
from qvrp.study.compare.storage.records import Run

_MOST_DEFAULT_JOBS = 8  # each process may hold the label memory limit and a vendor's SDK


class LocalPool:
    def __init__(self, jobs: int | None) -> None:
        size = jobs or min(usable_cores(), _MOST_DEFAULT_JOBS)
        self._workers = [Worker() for _ in range(size)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def run(self, tasks: Sequence[Task]) -> Iterator[Run]:
        """Each run as it ends."""
        for future in as_completed([self._threads.submit(self._one, task) for task in tasks]):
            yield future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _one(self, task: Task) -> Run:
        worker = self._idle.get()
        try:
            return worker.run(task)
        finally:
            self._idle.put(worker)
