"""A process of its own for runs, so that one that crashes or hangs is a row and harms no other.

It is started afresh, not forked, and never imports the caller's script. It leaves as soon as the
study's end of the pipe closes, even if the study was killed.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress

from qvrp.study.compare.design.plan import Task
from qvrp.study.compare.storage.records import Run

#: How long past its time limit a run may stay silent. A first run also compiles the kernels.
GRACE_SECONDS = 600.0

# Every method gets one thread of linear algebra, so that runs side by side do not crowd each other.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "from qvrp.study.compare.running.worker import serve; serve()"


class Worker:
    """The study's side. One thread calls ``run``, and any may call ``close``."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, task: Task) -> Run:
        process = self._started()
        assert process.stdin and process.stdout
        patience = min(task.identity.options["time_limit"] + GRACE_SECONDS, threading.TIMEOUT_MAX)
        watchdog = threading.Timer(patience, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            run: Run
            run, reusable = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            reusable = False
            if watchdog.finished.wait(0.2):
                reason = "it did not heed the time limit and was ended"
                run = Run(identity=task.identity, status="timeout", reason=reason)
            else:
                reason = f"its process ended with status {self._end(process)}"
                run = Run(identity=task.identity, status="failed", reason=reason)
        finally:
            watchdog.cancel()
        if not reusable:
            self._end(process)
        return run

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                self._end(self._process)

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            if self._process is None or self._process.poll() is not None:
                path = os.pathsep.join(map(os.path.abspath, sys.path))
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | os.environ | {"PYTHONPATH": path},
                    start_new_session=True,  # Ctrl-C goes to the study, which then ends its workers
                )
            return self._process

    @staticmethod
    def _end(process: "subprocess.Popen[bytes]") -> int:
        process.kill()
        status = process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        return status


def serve() -> None:
    """The worker's side."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a sampler prints must not get among the replies
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    from qvrp.runtime.supervisor import search_still_running
    from qvrp.study.compare.experiments.execute import execute

    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(requests))
        except Exception as error:
            os._exit(0 if isinstance(error, EOFError) else 1)

    logging.getLogger("qvrp").addHandler(logging.NullHandler())  # the row gives the reason
    threading.Thread(target=listen, daemon=True).start()
    while True:
        run = execute(tasks.get())
        pickle.dump((run, not search_still_running()), replies)
        replies.flush()
