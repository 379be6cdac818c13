"""Run one solver on one file, as a process of its own, and check its answer."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import qvrp

#: What `qvrp solve` is given under each name. The one other solver is "cpsat".
VARIANTS = {
    "none": ["-b", "none"],
    "neal": ["-b", "neal"],
    "highs": ["-b", "none", "--lp", "highs"],
}


class Measurement(NamedTuple):
    proved: bool
    seconds: float  # of the whole process; the limit, if it proved nothing within it
    megabytes: float
    cost: float | None
    lower_bound: float
    nodes: int | None
    seconds_by_part: dict[str, float]
    fault: str  # empty unless the answer is wrong


def measure(solver: str, path: Path, limit: float, optimum: float | None) -> Measurement:
    if solver == "cpsat":
        arguments = [str(Path(__file__).with_name("cpsat_model.py")), str(path), str(limit)]
    else:
        arguments = ["-m", "qvrp", "solve", str(path), "--time-limit", str(limit)]
        arguments += ["--json", "--quiet", *VARIANTS[solver]]
    answer, seconds, megabytes = _run([sys.executable, *arguments])
    proved = answer["status"] == "optimal" and seconds <= limit
    return Measurement(
        proved,
        seconds if proved else limit,
        megabytes,
        answer["cost"],
        answer["lower_bound"],
        answer.get("nodes"),
        answer.get("seconds_by_part", {}),
        fault_in(answer, qvrp.read(path), optimum),
    )


def fault_in(answer: dict[str, Any], instance: qvrp.Instance, optimum: float | None) -> str:
    cost, status = answer["cost"], answer["status"]
    if status == "infeasible":
        return "called infeasible"
    if cost is not None:
        solution = qvrp.Solution(routes=answer["routes"], cost=cost)
        if not qvrp.check(instance, solution).ok:
            return "the routes fail the check"
    if optimum is None:
        return ""
    if answer["lower_bound"] > optimum + 1e-6:
        return f"bound {answer['lower_bound']} above the optimum {optimum:g}"
    if cost is not None and (cost < optimum or (status == "optimal" and cost != optimum)):
        return f"cost {cost} against the optimum {optimum:g}"
    return ""


def _run(command: list[str]) -> tuple[dict[str, Any], float, float]:
    """The JSON printed, the wall time, and the peak memory plus that of any child process."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        children, ended = [0], threading.Event()

        def watch_children() -> None:
            with suppress(psutil.Error):
                while not ended.wait(0.5):
                    family = psutil.Process(process.pid).children()
                    children.append(sum(child.memory_info().rss for child in family))

        threading.Thread(target=watch_children, daemon=True).start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        ended.set()
        output.seek(0)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return json.load(output), seconds, (peak + max(children)) / 1e6
