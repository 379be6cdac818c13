"""Two pieces of work on two cores. The results never depend on how they interleave."""

import threading
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")


def on_both_cores(work: Callable[[int], Value], worthwhile: bool = True) -> tuple[Value, Value]:
    """``work(0)`` and ``work(1)``, side by side if that is worth a thread."""
    if not worthwhile:
        return work(0), work(1)
    values: list[Value] = []
    errors: list[BaseException] = []

    def second() -> None:
        try:
            values.append(work(1))
        except BaseException as error:  # raised again in the caller's thread
            errors.append(error)

    thread = threading.Thread(target=second, daemon=True)
    thread.start()
    try:
        first = work(0)
    finally:
        thread.join()
    if errors:
        raise errors[0]
    return first, values[0]
