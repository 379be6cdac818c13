"""Run the search in a thread, so that the time limit and Ctrl-C hold whatever it is doing."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from qvrp.runtime.stop import Stop, Stopped, StopReason

_THREAD_NAME = "qvrp search"
_POLL_SECONDS = 0.05

# How long a stopped search may take to unwind. One that is stuck in a foreign call is then left
# behind, but its remote jobs are not; it ends by itself when that call returns.
_GRACE_SECONDS = 1.0


def supervise(search: Callable[[], None], stop: Stop, seconds: float | None) -> StopReason | None:
    """Returns why the search was cut short, if it was. The search's errors are raised here."""
    deadline = time.perf_counter() + (float("inf") if seconds is None else seconds)
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            search()
        except BaseException as error:  # raised again in the caller's thread
            errors.append(error)
        finally:
            done.set()

    reason: StopReason | None = None
    try:
        threading.Thread(target=guarded, name=_THREAD_NAME, daemon=True).start()
        while not reason and not done.wait(_POLL_SECONDS):
            if time.perf_counter() >= deadline:
                reason = "time limit"
    except KeyboardInterrupt:
        reason = "interrupted"
    finally:
        _wind_down(stop, done)
    for error in errors:
        if isinstance(error, KeyboardInterrupt):  # from a progress callback or a sampler
            return "interrupted"
        if not isinstance(error, Stopped):
            raise error
    return reason


def _wind_down(stop: Stop, done: threading.Event) -> None:
    end = time.perf_counter() + _GRACE_SECONDS
    # A second Ctrl-C cuts the waiting short, and still leaves the caller its result.
    with suppress(KeyboardInterrupt):
        while not done.is_set() and time.perf_counter() < end:
            stop.set()  # again and again, since a solver that is just starting can miss it
            done.wait(_POLL_SECONDS)
    with suppress(KeyboardInterrupt):
        if done.is_set():
            return
        from qvrp_backends.jobs import withdraw_stopped

        if withdraw_stopped():
            done.wait(_GRACE_SECONDS)


def search_still_running() -> bool:
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())
