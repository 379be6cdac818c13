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

#: What `qvrp solve` is given under each name. The other solvers are those of SCRIPTS, and "before",
#: which is "none" in another release.
VARIANTS = {
    "none": ["-b", "none"],
    "neal": ["-b", "neal"],
    "highs": ["-b", "none", "--lp", "highs"],
    "glop": ["-b", "none", "--lp", "glop"],
    "certified": ["-b", "none"],  # with a certificate, which `qvrp verify` then checks
    "single": ["-b", "none", "--threads", "1"],
}
SCRIPTS = {"cpsat": "cpsat_model.py", "pyvrp": "pyvrp_alone.py"}

_NO_ANSWER = {"status": "crashed", "cost": None, "lower_bound": 0, "faults": ["it crashed"]}


class Measurement(NamedTuple):
    proved: bool
    seconds: float  # of the whole process; the limit, if it proved nothing within it
    megabytes: float
    cost: float | None
    lower_bound: float
    nodes: int | None
    seconds_by_part: dict[str, float]
    fault: str  # empty unless the answer is wrong
    check_seconds: float | None = None  # of its certificate, as a whole process
    certificate_bytes: int = 0
    checked_bound: float = 0.0  # what the certificate proves, also of an open run


class Case(NamedTuple):
    path: Path
    rounding: str | None = None
    best: float | None = None  # the published cost, which may be rounded
    proved: bool = True  # or else a solution may cost less
    slack: float = 0.01  # for that rounding, where the costs have finer digits


def measure(solver: str, case: Case, limit: float, before: Path | None = None) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        if solver != "certified":
            return _solve(solver, case, limit, before, [])
        certificate = Path(folder, "certificate")
        run = _solve(solver, case, limit, before, ["--certificate", str(certificate)])
        command = [sys.executable, "-P", "-m", "qvrp", "verify", str(case.path), str(certificate)]
        verdict, seconds, _ = _run([*command, *_flags(case)], dict(os.environ))
        agrees = verdict["status"] == "optimal" or not run.proved
        bound = verdict["lower_bound"] or 0
        confirmed = agrees and not verdict["faults"] and bound >= run.lower_bound * (1 - 1e-6)
        fault = "" if confirmed else f"the certificate proves less: {verdict['faults']}"
        size = certificate.stat().st_size if certificate.exists() else 0
        checked = {"check_seconds": seconds, "certificate_bytes": size, "checked_bound": bound}
        return run._replace(fault=run.fault or fault, **checked)


def _flags(case: Case) -> list[str]:
    return ["--json", "--quiet", *(["--rounding", case.rounding] if case.rounding else [])]


def _solve(
    solver: str, case: Case, limit: float, before: Path | None, more: list[str]
) -> Measurement:
    path, environment = case.path.resolve(), dict(os.environ)
    if solver == "before":
        assert before is not None
        environment["PYTHONPATH"] = os.pathsep.join([str(before), str(before / "backends")])
    if solver in SCRIPTS:
        arguments = [str(Path(__file__).with_name(SCRIPTS[solver])), str(path), str(limit)]
        arguments += [case.rounding] if case.rounding and solver == "pyvrp" else []
    else:
        arguments = ["-P", "-m", "qvrp", "solve", str(path), "--time-limit", str(limit)]
        arguments += [*_flags(case), *VARIANTS.get(solver, VARIANTS["none"]), *more]
    answer, seconds, megabytes = _run([sys.executable, *arguments], environment)
    proved = answer["status"] == "optimal" and seconds <= limit
    return Measurement(
        proved,
        seconds if proved else limit,
        megabytes,
        answer["cost"],
        answer["lower_bound"] or 0,
        answer.get("nodes"),
        answer.get("seconds_by_part", {}),
        fault_in(
            answer, qvrp.read(path, rounding=case.rounding), case.best, case.proved, case.slack
        ),
    )


def fault_in(
    answer: dict[str, Any],
    instance: qvrp.Instance,
    optimum: float | None,
    proved: bool = True,
    slack: float = 0.01,
) -> str:
    cost, status = answer["cost"], answer["status"]
    if status in ("infeasible", "crashed"):
        return "called infeasible" if status == "infeasible" else status
    if cost is not None:
        solution = qvrp.Solution(
            routes=answer["routes"], cost=cost, route_vehicles=answer.get("route_vehicles")
        )
        if not qvrp.check(instance, solution).ok:
            return "the routes fail the check"
    if optimum is None:
        return ""
    slack = 1e-6 if (instance.cost_unit or 0) >= slack else slack
    if answer["lower_bound"] > optimum + slack:
        return f"bound {answer['lower_bound']} above the optimum {optimum:g}"
    if cost is not None and (
        (proved and cost < optimum - slack) or (status == "optimal" and cost > optimum + slack)
    ):
        return f"cost {cost} against the optimum {optimum:g}"
    return ""


def _run(command: list[str], environment: dict[str, str]) -> tuple[dict[str, Any], float, float]:
    """The JSON printed, the wall time, and the peak memory plus that of any child process."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, env=environment)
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
        return (
            json.loads(output.read() or "null") or _NO_ANSWER,
            seconds,
            (peak + max(children)) / 1e6,
        )
