"""Notes and warnings on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def say(message: str) -> None:
    """A closed terminal or pipe must not end a run whose result goes elsewhere."""
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        say(f"qvrp: {kind}{record.getMessage()}")


@contextmanager
def logging_to_stderr(*, quiet: bool) -> Iterator[None]:
    """Show the library's messages during the block; when quiet, only its warnings."""
    logger, handler = logging.getLogger("qvrp"), _Handler()
    level = logger.level
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
