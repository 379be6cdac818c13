"""The errors that qvrp raises on purpose."""

from typing import Any


class QvrpError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(QvrpError):
    """A file, an instance or an option is wrong (exit status 2)."""


class BackendError(QvrpError):
    """The back end cannot start (exit status 3)."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run (exit status 130). ``result`` holds what was known by then."""

    def __init__(self, result: Any) -> None:
        super().__init__("interrupted")
        self.result = result
