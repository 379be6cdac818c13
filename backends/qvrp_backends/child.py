"""A call in a process of its own, for native code that heeds neither a time-out nor a signal."""

import ctypes
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import TypeVar

from qvrp_backends.errors import DeviceError, Stopped

_T = TypeVar("_T")

_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1
# Not multiprocessing, which would run the user's script again and is barred in daemon workers.
_START = """
import pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
sys.path[:] = pickle.load(sys.stdin.buffer)
from qvrp_backends.child import serve
serve()
"""


def call_in_child(
    call: Callable[[], _T], what: str, stop: Callable[[], bool], seconds: float = math.inf
) -> _T:
    """The result of a call that can be pickled. Raises Stopped, TimeoutError or DeviceError."""
    deadline = time.monotonic() + seconds
    command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
    with tempfile.TemporaryFile() as task:
        task.write(pickle.dumps(sys.path) + pickle.dumps(call))
        task.seek(0)
        with subprocess.Popen(command, stdin=task, stdout=pipe, stderr=pipe) as process:
            try:
                answer, complaint = _outputs(process, stop, deadline)
            finally:
                process.kill()
    if process.returncode:
        last_line = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise DeviceError(f"{what} failed with status {process.returncode}: {last_line[:400]}")
    result: _T = pickle.loads(answer)
    return result


def _outputs(
    process: "subprocess.Popen[bytes]", stop: Callable[[], bool], deadline: float
) -> tuple[bytes, bytes]:
    while time.monotonic() < deadline:
        if stop():
            raise Stopped
        try:
            return process.communicate(timeout=_POLL_SECONDS)
        except subprocess.TimeoutExpired:
            continue
    raise TimeoutError


def serve() -> None:
    """The child's side."""
    if sys.platform == "linux":  # do not outlive a parent that is killed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # whatever a library prints must not mix with the answer
        pickle.dump(pickle.load(sys.stdin.buffer)(), answer)
