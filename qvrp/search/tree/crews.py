"""Who solves the nodes that are sent away: processes on this computer, or a Dask cluster."""

import logging
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, Protocol

from qvrp.runtime.cluster import connect
from qvrp.runtime.pool import Pool
from qvrp.runtime.process import ChildProcess, ProcessLost
from qvrp.runtime.stop import Stop
from qvrp.search.tree import worker
from qvrp.search.tree.worker import Job, Outcome

_POLL_SECONDS = 0.1

#: Waits for an outcome. None means that the job was lost, and its node is still to be solved.
Pending = Callable[[Stop], Outcome | Exception | None]


class Crew(Protocol):
    @property
    def size(self) -> int:
        """How many nodes it can solve at once; 0 once it is of no more use."""
        ...

    def submit(self, job: Job) -> Pending: ...

    def close(self) -> None: ...


class LocalCrew:
    def __init__(self, size: int) -> None:
        self.size, self._losses = size, 0
        processes = [ChildProcess(worker.__name__, "do") for _ in range(size)]
        self._pool = Pool(processes)
        for process in processes[-2:]:  # those that the first two nodes go to
            process.started()

    def submit(self, job: Job) -> Pending:
        future = self._pool.submit(lambda process: process.ask(job))

        def wait(stop: Stop) -> Outcome | Exception | None:
            try:
                answer: Outcome | Exception = _result(future, stop)
            except ProcessLost as loss:
                _say_lost(f"its process ended with status {loss}")
                self._losses += 1
                self.size *= self._losses < 3
                return None
            return answer

        return wait

    def close(self) -> None:
        self._pool.close()


class ClusterCrew:
    """Dask itself gives the job of a lost worker to another."""

    def __init__(self, address: str) -> None:
        self._client, self._submitted = connect(address), 0
        self._size, self._counted = 1, -float("inf")

    @property
    def size(self) -> int:
        if self._size and time.monotonic() > self._counted + 5:
            try:
                self._size = max(1, sum(self._client.nthreads().values()))
            except OSError as error:
                self._give_up(error)
            self._counted = time.monotonic()
        return self._size

    def submit(self, job: Job) -> Pending:
        self._submitted += 1
        key = f"qvrp-{uuid.uuid4().hex}"
        try:
            future = self._client.submit(_Task(job, key), key=key, priority=-self._submitted)
        except Exception as error:  # such as a client that has lost its scheduler
            self._give_up(error)
            return lambda _: None

        def wait(stop: Stop) -> Outcome | Exception | None:
            try:
                answer: Outcome | Exception | None = _result(future, stop) if self._size else None
            except (Exception, CancelledError) as error:  # its workers all died, or lack qvrp
                stop.check()
                self._give_up(error)
                return None
            future.release()
            return answer

        return wait

    def close(self) -> None:
        self._client.close()

    def _give_up(self, error: BaseException) -> None:
        if self._size:
            _say_lost(f"the cluster failed ({type(error).__name__}: {error})")
        self._size = 0


class _Task:
    """As an argument, Dask would search the job for tasks, and take its tuples apart."""

    def __init__(self, job: Job, key: str) -> None:
        self._job, self._key = job, key

    def __call__(self) -> Outcome | Exception:
        from distributed import get_worker

        tasks = get_worker().state.tasks
        return worker.do(
            self._job, lambda: getattr(tasks.get(self._key), "state", "") == "cancelled"
        )


def _result(future: Any, stop: Stop) -> Any:
    while True:
        stop.check()
        try:
            return future.result(_POLL_SECONDS if not future.done() else None)
        except TimeoutError:
            continue


def _say_lost(reason: str) -> None:
    logging.getLogger("qvrp").warning("A node is solved again here, since %s.", reason)
