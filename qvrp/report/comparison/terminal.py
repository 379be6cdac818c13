"""A study in the terminal."""

import textwrap

from qvrp.report.columns import aligned
from qvrp.report.comparison import tables
from qvrp.report.comparison.vocabulary import TITLES
from qvrp.study.compare.analysis.result import Comparison

_ONLY_IN_FILES = ("device_seconds", "overhead_seconds", "cpu_seconds", "lower_bound")


def comparison_summary(comparison: Comparison) -> str:
    blocks = []
    for experiment in comparison.methods:
        if not (summaries := tables.summaries_of(comparison, experiment)):
            continue
        rows = tables.table(summaries, tables.measured(summaries, without=_ONLY_IN_FILES))
        sentences = tables.findings(comparison, experiment)
        sentences += tables.unfinished(comparison, experiment)
        blocks.append(
            [
                _wrapped(f"{TITLES[experiment]}. {tables.scope(comparison, summaries)}"),
                *aligned(rows, left=tables.WORD_COLUMNS),
                *(_wrapped(f"- {sentence}") for sentence in sentences),
            ]
        )
    blocks.append(list(map(_wrapped, tables.cautions(comparison))))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)
