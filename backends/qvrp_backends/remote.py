"""Waiting for a remote service: never for ever, and never leaving a job behind.

The vendors' own time-outs are soft or missing, so each call runs in a daemon thread that can be
left to itself.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from qvrp_backends.errors import DeviceError, Stopped
from qvrp_backends.spec import TOKEN_LIKE

_T = TypeVar("_T")
_Job = TypeVar("_Job")

CONNECT_SECONDS = 60.0
_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 5.0
_CANCEL_SECONDS_WHEN_STOPPED = 1.0  # the user is waiting

_log = logging.getLogger("qvrp.backends")


def in_background(function: Callable[[], _T]) -> "Future[_T]":
    future: Future[_T] = Future()

    def work() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True, name="qvrp-remote").start()
    return future


def result_within(
    future: "Future[_T]", seconds: float, stop: Callable[[], bool] = lambda: False
) -> _T:
    deadline = time.monotonic() + seconds
    while not wait([future], _POLL_SECONDS).done:
        if stop():
            raise Stopped
        if time.monotonic() > deadline:
            raise TimeoutError(f"no answer within {seconds:g} s")
    return future.result()


def connected(connect: Callable[[], _T]) -> _T:
    return result_within(in_background(connect), CONNECT_SECONDS)


def run_job(
    submit: Callable[[], _Job],
    collect: Callable[[_Job], _T],
    cancel: Callable[[_Job], object],
    *,
    device: str,
    timeout: float,
    stop: Callable[[], bool],
    secret: str | None = None,
) -> _T:
    """Submit a job and wait for it. However the wait fails, the job is cancelled."""
    job = in_background(submit)

    def give_up(patience: float) -> bool:
        def withdraw() -> None:
            if job.exception() is None:  # waits, so a job accepted late is cancelled too
                cancel(job.result())

        try:
            result_within(in_background(withdraw), patience)
        except Exception as error:
            _log.warning(
                "a job on %s may still be queued, as cancelling it was not confirmed (%s); "
                "check the vendor's dashboard",
                device,
                explain(error, secret),
            )
            return False
        return True

    try:
        return result_within(in_background(lambda: collect(job.result())), timeout, stop)
    except (Stopped, KeyboardInterrupt):
        give_up(_CANCEL_SECONDS_WHEN_STOPPED)
        raise
    except Exception as error:
        cancelled = give_up(_CANCEL_SECONDS)
        outcome = "failed"
        if isinstance(error, TimeoutError):
            outcome = f"was {'cancelled' if cancelled else 'given up'} (option timeout)"
        # Not chained: the vendor's own message has not been cleared of tokens.
        raise DeviceError(f"a job on {device} {outcome}: {explain(error, secret)}") from None


def explain(error: BaseException, secret: str | None = None) -> str:
    """A vendor's message on one line, with every token taken out."""
    return " ".join(without_tokens(str(error) or type(error).__name__, secret).split())[:400]


def without_tokens(text: str, secret: str | None = None) -> str:
    for token in (secret, os.getenv("DWAVE_API_TOKEN"), os.getenv("QISKIT_IBM_TOKEN")):
        for part in (token or "").split():
            text = text.replace(part, "[token]")
    return TOKEN_LIKE.sub("[token]", text)
