"""What ``solve`` and ``bound`` share: their options, their clock and their ways of being ended."""

import argparse
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from qvrp.cli import shared
from qvrp.runtime.errors import Interrupted

_Outcome = TypeVar("_Outcome")

_LEAST_SECONDS = 0.5  # left for the run even if reading the file has used up the limit


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=shared.FILE_HELP)
    shared.add_output_arguments(parser)
    shared.add_instance_arguments(parser)
    shared.add_backend_arguments(parser)
    shared.add_model_arguments(parser)
    shared.add_search_arguments(parser)


def run_to_the_end(
    job: Callable[..., _Outcome], args: argparse.Namespace, started: float
) -> tuple[_Outcome, bool]:
    """Call ``job`` with the user's options. Returns its result, and whether it was interrupted.

    The time limit counts from ``started``, because users time the command and not the search.
    """
    options: dict[str, Any] = shared.solver_options(args)
    if limit := args.time_limit:
        options["time_limit"] = max(
            limit - (time.monotonic() - started), min(limit, _LEAST_SECONDS)
        )
    try:
        with ending_like_ctrl_c():
            return job(**options), False
    except Interrupted as interruption:
        return interruption.result, True


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """A scheduler's SIGTERM and a closed terminal deserve the same last words as Ctrl-C."""
    before = {}
    if threading.current_thread() is threading.main_thread():
        endings = [signal.SIGTERM]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
            endings.append(signal.SIGHUP)  # unless nohup has turned it off
        before = {ending: signal.signal(ending, signal.default_int_handler) for ending in endings}
    try:
        yield
    finally:
        for ending, handler in before.items():
            if handler is not None:
                signal.signal(ending, handler)
