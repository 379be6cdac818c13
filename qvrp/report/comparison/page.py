"""report.html: one file with no script, that loads nothing."""

import base64
from importlib.resources import files
from typing import Any

import jinja2

from qvrp.report.comparison import tables, vocabulary
from qvrp.report.comparison.figures import FIGURES
from qvrp.report.wording import amount, counted, printable
from qvrp.study.compare.analysis.result import Comparison
from qvrp.study.compare.analysis.rows import Reference
from qvrp.study.compare.analysis.summary import Sheet, Summary
from qvrp.study.compare.design.settings import Experiment


def render_page(comparison: Comparison, pictures: dict[str, str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))
    finished = sum(row.status == "ok" for row in comparison.rows)
    settings = comparison.settings.model_dump(exclude={"note"}, exclude_none=True)
    settings["experiments"] = ", ".join(settings["experiments"])
    return template.render(
        extent=f"{counted(len(comparison.instances), 'instance')}, "
        f"{counted(comparison.settings.seeds, 'seed')}; "
        f"{finished:,} of {counted(len(comparison.rows), 'run')} finished.",
        note=comparison.settings.note,
        cautions=tables.cautions(comparison),
        sections=[
            _section(comparison, experiment, pictures)
            for experiment, methods in comparison.methods.items()
            if methods
        ],
        instances=[
            ["instance", "optimum from", ".sol file", "nodes", "optimum"],
            *map(_instance_row, comparison.instances),
        ],
        settings=settings,
        machines=comparison.machines,
        word_columns=tables.WORD_COLUMNS,
    )


def _section(
    comparison: Comparison, experiment: Experiment, pictures: dict[str, str]
) -> dict[str, Any]:
    summaries = tables.summaries_of(comparison, experiment)
    sheet = Sheet(experiment, comparison.methods[experiment], comparison.rows)
    each = {instance: sheet.summaries([instance]) for instance in sheet.instances}
    shown = tables.measured([summary for group in each.values() for summary in group])
    # A mean of bounds over different instances says nothing.
    measures = tables.measured(summaries, without=["lower_bound"] if len(each) > 1 else [])
    return {
        "name": experiment,
        "title": vocabulary.TITLES[experiment],
        "method": vocabulary.METHODS[experiment],
        "findings": tables.findings(comparison, experiment),
        "unfinished": tables.unfinished(comparison, experiment),
        "scope": tables.scope(comparison, summaries),
        "tables": _tables(summaries, measures),
        "measures": [vocabulary.MEASURES[measure] for measure in shown],
        "each": [(printable(name), _tables(group, shown)) for name, group in each.items()],
        "figures": [
            (name, FIGURES[name].axis, base64.b64encode(svg.encode()).decode())
            for name, svg in pictures.items()
            if FIGURES[name].experiment == experiment
        ],
    }


def _tables(summaries: list[Summary], measures: list[str]) -> list[list[list[str]]]:
    """What a seed repeats, and apart from it the times."""
    times = [measure for measure in measures if "seconds" in measure]
    counts = tables.table(summaries, [measure for measure in measures if measure not in times])
    return [counts, tables.table(summaries, times)] if times else [counts]


def _instance_row(instance: Reference) -> list[str]:
    if instance.solution_faults:
        solution = f"rejected: {printable(instance.solution_faults[0])}"
    elif instance.solution_cost is not None:
        solution = f"feasible, cost {amount(instance.solution_cost)}"
    else:
        solution = "-"
    source = instance.optimum_source or "-"
    return [
        printable(instance.name),
        source,
        solution,
        str(instance.nodes),
        amount(instance.optimum),
    ]
