"""Workers that each take one task at a time, such as child processes."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, Protocol, TypeVar


class Closable(Protocol):
    def close(self) -> None: ...


Worker = TypeVar("Worker", bound=Closable)
Value = TypeVar("Value")


class Pool(Generic[Worker]):
    """A task goes to the worker that was busy last, so no more of them start than are needed."""

    def __init__(self, workers: Sequence[Worker]) -> None:
        self._workers, self._threads = workers, ThreadPoolExecutor(len(workers))
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in workers:
            self._idle.put(worker)

    def submit(self, task: Callable[[Worker], Value]) -> Future[Value]:
        return self._threads.submit(self._do, task)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _do(self, task: Callable[[Worker], Value]) -> Value:
        worker = self._idle.get()
        try:
            return task(worker)
        finally:
            self._idle.put(worker)
