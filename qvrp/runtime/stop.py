"""One signal that ends a run early, seen by Python loops, compiled kernels and solvers alike."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np

StopReason = Literal["time limit", "memory limit", "interrupted", "root only", "numerical trouble"]


class Stopped(Exception):
    """Unwinds the search once the stop signal is set. Never reaches the user."""


class TooHard(Exception):
    """Labeling would outgrow its memory or its allowance of work. It has proved nothing."""


class Stop:
    """Set from another thread at the time limit or on Ctrl-C. Calling it tells whether it is."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)  # an array, so that kernels can poll it
        self._callbacks: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    def __call__(self) -> bool:
        return bool(self.flag[0])

    def set(self) -> None:
        """Raise the signal and interrupt whatever is registered. Safe to repeat."""
        self.flag[0] = 1
        with self._lock:
            for callback in self._callbacks:
                callback()

    def check(self) -> None:
        if self():
            raise Stopped

    @contextmanager
    def interrupting(self, callback: Callable[[], object]) -> Iterator[None]:
        """Have ``callback`` break off a blocking call, such as a CP-SAT solve, in this block."""
        self.check()
        with self._lock:
            self._callbacks.append(callback)
        try:
            yield
        finally:
            with self._lock:
                self._callbacks.remove(callback)
