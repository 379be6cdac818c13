"""minorminer with a real time-out. Its own is soft, so it runs in a process that can be killed."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable

from qvrp_backends.backend import Request
from qvrp_backends.errors import DeviceError

Edge = tuple[int, int]

_POLL_SECONDS = 0.05
_SOFT_SHARE = 0.6  # minorminer is told of less time, so that it can hand back what it has
_SEARCH = """
import json, sys, minorminer
source, target, options = json.load(sys.stdin)
json.dump(list(minorminer.find_embedding(source, target, **options).items()), sys.stdout)
"""


def find_embedding(
    size: int, edges: Iterable[Edge], couplers: Iterable[Edge], seconds: float, request: Request
) -> dict[int, list[int]]:
    """A chain for each variable below ``size``, or nothing if the search failed in the time."""
    source = [*sorted(edges), *((v, v) for v in range(size))]  # loops keep lone variables in
    options = {"random_seed": 0, "timeout": seconds * _SOFT_SHARE, "chainlength_patience": 2}
    task = json.dumps([source, list(couplers), options])
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryFile("w+") as given:
        given.write(task)
        given.seek(0)
        command = [sys.executable, "-P", "-c", _SEARCH]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=given, stdout=pipe, stderr=pipe, text=True) as process:
            try:
                while time.monotonic() < deadline:
                    request.check_stop()
                    try:
                        found, complaint = process.communicate(timeout=_POLL_SECONDS)
                    except subprocess.TimeoutExpired:
                        continue
                    if process.returncode:
                        raise DeviceError(f"minorminer failed: {complaint.strip()[-200:]}")
                    return dict(json.loads(found))
            finally:
                process.kill()
    return {}
