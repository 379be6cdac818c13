"""Plans a study, makes its runs and reads the outcome."""

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qvrp.problem import Instance
from qvrp.runtime.errors import InputError, Interrupted
from qvrp.study.compare.analysis.result import Comparison, read_comparison
from qvrp.study.compare.design.lineup import Lineup
from qvrp.study.compare.design.plan import plan
from qvrp.study.compare.design.settings import check_settings, read_study_file, with_plurals
from qvrp.study.compare.design.subjects import Source, gather
from qvrp.study.compare.running.cluster import ClusterPool
from qvrp.study.compare.running.local import LocalPool
from qvrp.study.compare.running.runner import OnProgress, run_missing
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import Manifest

Publish = Callable[[Comparison, Path], None]


def run_study(
    instances: Source | Iterable[Source],
    given: dict[str, Any],
    on_progress: OnProgress | None,
    publish: Publish,
) -> Comparison:
    """``compare``, with its other arguments in ``given``. ``publish`` fills a study's folder."""
    given = with_plurals({name: value for name, value in given.items() if value is not None})
    sources, chosen = _with_study_file(_listed(instances), given)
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
        finish = partial(_publish, publish=publish) if settings.out else read_comparison
        try:
            run_missing(tasks, folder, pool, on_progress)
        except KeyboardInterrupt:
            raise Interrupted(finish(folder)) from None
        return finish(folder)


def republish(out: Path, publish: Publish) -> Comparison:
    """Write the tables and figures of a stored study anew, whichever qvrp made its runs."""
    folder = Folder(out)
    folder.manifest()  # before anything is created there
    with folder.claimed():
        return _publish(folder, publish)


def _publish(folder: Folder, publish: Publish) -> Comparison:
    comparison = read_comparison(folder)
    publish(comparison, folder.path)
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
