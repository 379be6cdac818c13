"""Waiting for a remote service, but never for ever.

The vendors' own time-outs are soft or missing, so each call runs in a daemon thread that can be
left to itself.
"""

import contextvars
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from qvrp_backends.errors import Stopped
from qvrp_backends.spec import TOKEN_LIKE

_T = TypeVar("_T")

CONNECT_SECONDS = 60.0
_POLL_SECONDS = 0.05


def in_background(function: Callable[[], _T]) -> "Future[_T]":
    future: Future[_T] = Future()

    def work() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    context = contextvars.copy_context()  # which tells whose cap a job counts against
    threading.Thread(target=context.run, args=[work], daemon=True, name="qvrp-remote").start()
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


def explain(error: BaseException, secret: str | None = None) -> str:
    """A vendor's message on one line, with every token taken out."""
    return " ".join(without_tokens(str(error) or type(error).__name__, secret).split())[:400]


def without_tokens(text: str, secret: str | None = None) -> str:
    for token in (secret, os.getenv("DWAVE_API_TOKEN"), os.getenv("QISKIT_IBM_TOKEN")):
        for part in (token or "").split():
            text = text.replace(part, "[token]")
    return TOKEN_LIKE.sub("[token]", text)
