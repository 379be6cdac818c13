"""Runs tasks in processes on this computer."""

from collections.abc import Iterator, Sequence
from concurrent.futures import as_completed
from functools import partial

from qvrp.runtime.cores import usable_cores
from qvrp.runtime.pool import Pool
from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.running.worker import Worker
from qvrp.study.compare.storage.records import Run

_MOST_DEFAULT_JOBS = 8  # each process may hold the label memory limit and a vendor's SDK


class LocalPool:
    def __init__(self, jobs: int | None) -> None:
        size = jobs or min(usable_cores(), _MOST_DEFAULT_JOBS)
        self._pool = Pool([Worker() for _ in range(size)])

    def run(self, tasks: Sequence[Task]) -> Iterator[Run]:
        """Each run as it ends."""
        futures = [self._pool.submit(partial(Worker.run, task=task)) for task in tasks]
        for future in as_completed(futures):
            yield future.result()

    def close(self) -> None:
        self._pool.close()
