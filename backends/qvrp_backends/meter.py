"""Counts jobs and device seconds, and refuses the job that would pass a cap."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from qvrp_backends.errors import CapReachedError


@dataclass
class Meter:
    max_jobs: int | None
    max_seconds: float | None
    jobs: int = 0
    seconds: float = 0.0

    def admit(self, estimate: float = 0.0) -> None:
        """Count a job that is about to be sent, at its estimated seconds.

        The estimate stands until ``settle`` replaces it: a job that was given up may have run.
        """
        if self.max_jobs is not None and self.jobs >= self.max_jobs:
            raise CapReachedError(f"the cap of {self.max_jobs} jobs is reached (option max_jobs)")
        if self.max_seconds is not None and (
            self.seconds >= self.max_seconds or self.seconds + estimate > self.max_seconds
        ):
            raise CapReachedError(
                f"another job would pass the cap of {self.max_seconds:g} device seconds, of which "
                f"{self.seconds:.3g} are used (option max_seconds)"
            )
        self.jobs += 1
        self.seconds += estimate

    def settle(self, estimate: float, actual: float) -> None:
        self.seconds += actual - estimate

    @contextmanager
    def local_job(self) -> Iterator[None]:
        """A job on this computer, whose device time is the time that it takes."""
        self.admit()
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - start
