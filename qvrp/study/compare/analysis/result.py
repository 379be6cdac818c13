"""What ``compare`` returns, read from a study folder."""

from typing import Literal

from qvrp.study.compare.analysis.rows import Reference, Row, make_rows, reference
from qvrp.study.compare.analysis.summary import Sheet, Summary, Verdict
from qvrp.study.compare.design.settings import Experiment, Settings
from qvrp.study.compare.storage.folder import Folder
from qvrp.study.compare.storage.records import Machine, Method, Record, Run


class Comparison(Record):
    """The outcome of ``compare``. ``rows`` are the lines of results.csv, one for each run.

    Each of ``machines`` carries the highest load that a run met there.
    """

    format_version: Literal[1] = 1
    settings: Settings
    instances: tuple[Reference, ...]
    methods: dict[Experiment, tuple[Method, ...]]
    machines: tuple[Machine, ...]
    rows: tuple[Row, ...]
    summaries: tuple[Summary, ...]
    verdicts: tuple[Verdict, ...]


def read_comparison(folder: Folder) -> Comparison:
    manifest = folder.manifest()
    runs = [
        folder.find(identity)
        or Run(identity=identity, status="not run", reason="the study was stopped before it")
        for identity in manifest.runs
    ]
    instances = tuple(reference(subject, runs) for subject in manifest.instances)
    rows = make_rows(manifest, runs, instances)
    sheets = [Sheet(name, methods, rows) for name, methods in manifest.methods.items()]
    return Comparison(
        settings=manifest.settings,
        instances=instances,
        methods=manifest.methods,
        machines=_machines(runs),
        rows=tuple(rows),
        summaries=tuple(one for sheet in sheets for one in sheet.summaries(sheet.instances)),
        verdicts=tuple(verdict for sheet in sheets for verdict in sheet.verdicts()),
    )


def _machines(runs: list[Run]) -> tuple[Machine, ...]:
    met = sorted((run.machine for run in runs if run.machine), key=lambda one: one.load or 0)
    return tuple({one.model_dump_json(exclude={"load"}): one for one in met}.values())
