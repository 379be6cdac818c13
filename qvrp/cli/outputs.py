"""The files that ``solve`` writes: checked before it begins, and kept current while it runs."""

import logging
import os
import threading
from importlib import import_module
from pathlib import Path

from qvrp.formats.atomic import check_writable, is_stream
from qvrp.formats.writing import check_suffix, write
from qvrp.problem import Instance, Solution
from qvrp.problem.result import Progress, Result
from qvrp.runtime.errors import InputError

_log = logging.getLogger("qvrp")


def check_output(path: str, inputs: list[str | None]) -> None:
    check_writable(path)
    for source in filter(None, inputs):
        if os.path.isfile(path) and os.path.isfile(source) and os.path.samefile(path, source):
            raise InputError(f"cannot write {path}: it would overwrite the input {source}")


def check_picture(path: str, inputs: list[str | None]) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot plot to {path}: the name must end in .png, .svg or .pdf")
    check_output(path, inputs)


class SolutionFile:
    """An ``on_progress`` callback that stores each new incumbent, so that a crash loses none."""

    def __init__(self, path: str, inputs: list[str | None]) -> None:
        check_output(path, inputs)
        check_suffix(path, Solution)
        self._path = path
        self._live = not is_stream(path)  # a pipe cannot take back what it was given
        self._warned = False
        self._lock = threading.Lock()  # a search that was left behind may still report

    def __call__(self, progress: Progress) -> None:
        if not progress.routes:
            return
        with self._lock:
            try:
                if self._live:
                    write(self._path, Solution(routes=progress.routes, cost=progress.cost))
            except InputError as error:
                if not self._warned:
                    _log.warning("%s; the solve goes on", error)
                self._warned = True

    def finish(self, result: Result) -> None:
        with self._lock:
            self._live = False
            if result.routes or self._path.lower().endswith(".json"):
                write(self._path, result)
            else:
                _log.warning("there are no routes, so %s was not written", self._path)


class PlotFiles:
    """The routes go to the given path, and the progress beside it."""

    def __init__(self, path: str, inputs: list[str | None]) -> None:
        self._routes = Path(path)
        check_picture(path, inputs)
        self._progress = self._routes.with_stem(f"{self._routes.stem}-progress")
        check_picture(str(self._progress), inputs)
        import_module("qvrp.report.run_plots")  # slow, so not left until the time is up

    def finish(self, instance: Instance, result: Result) -> None:
        from qvrp.report.run_plots import progress_figure, routes_figure, save_figure

        save_figure(routes_figure(instance, result), self._routes)
        save_figure(progress_figure(result), self._progress)
        _log.info("drew %s and %s", self._routes, self._progress)
