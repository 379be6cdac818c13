"""Pieces of work on several cores. The results never depend on how they interleave."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Value = TypeVar("Value")

_occupied: list[None] = []


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def occupying() -> Iterator[None]:
    """For work in the background. Meanwhile ``side_by_side`` leaves it a core."""
    _occupied.append(None)
    try:
        yield
    finally:
        _occupied.pop()


def side_by_side(work: Callable[[int], Value], pieces: int, threads: int) -> list[Value]:
    """``work(0)``, ``work(1)`` and so on, each taken by the next free thread."""
    threads -= len(_occupied)
    if min(pieces, threads) <= 1:
        return [work(piece) for piece in range(pieces)]
    waiting = iter(range(pieces))
    values: dict[int, Value] = {}
    errors: dict[int, BaseException] = {}

    def serve() -> None:
        for piece in waiting:
            try:
                values[piece] = work(piece)
            except BaseException as error:  # raised again in the caller's thread
                errors[piece] = error

    others = [threading.Thread(target=serve, daemon=True) for _ in range(min(pieces, threads) - 1)]
    for thread in others:
        thread.start()
    serve()
    for thread in others:
        thread.join()
    if errors:
        raise errors[min(errors)]
    return [values[piece] for piece in range(pieces)]
