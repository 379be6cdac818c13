"""``compare``."""

import os
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qvrp.errors import InputError, Interrupted
from qvrp.problem import Instance
from qvrp.study.compare.cluster import ClusterPool
from qvrp.study.compare.folder import Folder
from qvrp.study.compare.lineup import Lineup
from qvrp.study.compare.local import LocalPool
from qvrp.study.compare.plan import plan
from qvrp.study.compare.records import Manifest
from qvrp.study.compare.result import Comparison, read_comparison
from qvrp.study.compare.runner import OnProgress, run_missing
from qvrp.study.compare.settings import check_settings, read_study_file
from qvrp.study.compare.subjects import Source, gather


def compare(
    instances: Source | Iterable[Source],
    *,
    backends: Any = None,
    out: str | os.PathLike[str] | None = None,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> Comparison:
    """Compare back ends with each other, with random controls and with classical methods.

    ``instances`` are files, folders, ``Instance`` objects or one TOML study file, whose settings
    the arguments override. ``backends`` are config strings or ``dimod.Sampler`` objects. With
    ``out``, the runs, results.csv and report.html go to that folder, and the same call resumes.
    ``options`` are the flags of ``qvrp compare``. Ctrl-C raises ``Interrupted`` with the result.
    """
    given = {"backends": backends, "out": out} | options
    sources, chosen = _with_study_file(
        _listed(instances), {name: value for name, value in given.items() if value is not None}
    )
    wanted = _listed(chosen.pop("backends", "neal"))
    settings = check_settings(chosen)
    entries = gather(sources, settings)
    lineup = Lineup(wanted, settings)
    with ExitStack() as stack:
        pool = ClusterPool(settings.cluster) if settings.cluster else LocalPool(settings.jobs)
        stack.enter_context(closing(pool))
        folder = Folder(settings.out or Path(stack.enter_context(TemporaryDirectory())))
        stack.enter_context(folder.claimed())
        tasks = plan(entries, lineup, settings, folder)
        folder.save_manifest(
            Manifest(
                settings=settings,
                instances=tuple(entry.subject for entry in entries),
                methods=lineup.methods,
                runs=tuple(task.identity for task in tasks),
            )
        )
        finish = _publish if settings.out else read_comparison
        try:
            run_missing(tasks, folder, pool, on_progress)
        except KeyboardInterrupt:
            raise Interrupted(finish(folder)) from None
        return finish(folder)


def report_again(out: Path) -> Comparison:
    """Write the tables and figures of a stored study anew, whichever qvrp made its runs."""
    folder = Folder(out)
    folder.manifest()  # before anything is created there
    with folder.claimed():
        return _publish(folder)


def _publish(folder: Folder) -> Comparison:
    from qvrp.report.comparison.files import write_files

    comparison = read_comparison(folder)
    write_files(comparison, folder.path)
    settings = comparison.settings.model_copy(update={"out": folder.path})  # it is never stored
    return comparison.model_copy(update={"settings": settings})


def _listed(one_or_many: Any) -> list[Any]:
    single = isinstance(one_or_many, str | Instance) or not isinstance(one_or_many, Iterable)
    return [one_or_many] if single else list(one_or_many)


def _with_study_file(
    sources: list[Source], given: dict[str, Any]
) -> tuple[list[Source], dict[str, Any]]:
    studies = [
        Path(source)
        for source in sources
        if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"
    ]
    if not studies:
        if "folder" in given:
            raise InputError("folder says where a study file's instances lie, but none is given")
        return sources, given
    if len(sources) > 1:
        raise InputError(f"{studies[0]} lists its own instances, so it must be given alone")
    folder = given.pop("folder", None)
    files, stored = read_study_file(studies[0], folder and Path(folder))
    if given.keys() & {"jobs", "cluster"}:  # either says where to run, in place of the file
        stored = {key: value for key, value in stored.items() if key not in ("jobs", "cluster")}
    return [*files], stored | given
