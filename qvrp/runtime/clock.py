"""The time that a run has taken, in all and by part. No decision of the search reads it."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self.by_part: defaultdict[str, float] = defaultdict(float)
        self._started = time.perf_counter()
        self._running = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Time within a part that is itself timed counts for that outer part alone."""
        start, outermost = time.perf_counter(), self._running.acquire(blocking=False)
        try:
            yield
        finally:
            if outermost:
                self.by_part[part] += time.perf_counter() - start
                self._running.release()
