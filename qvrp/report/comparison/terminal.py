"""A study in the terminal: the answer first, and then the details."""

import textwrap
from collections.abc import Iterator

from qvrp.report.columns import aligned
from qvrp.report.comparison import tables
from qvrp.report.comparison.ladder import tables as ladder
from qvrp.report.comparison.ladder.board import Board
from qvrp.report.comparison.ladder.headline import headline
from qvrp.report.comparison.vocabulary import HIT, TITLES
from qvrp.study.compare.analysis.result import Comparison

_ONLY_IN_FILES = ("device_seconds", "overhead_seconds", "cpu_seconds", "lower_bound")


def comparison_summary(comparison: Comparison) -> str:
    board = Board(comparison)
    blocks = [opening(comparison), *_ladder(board)]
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
                *_bullets(sentences),
            ]
        )
    blocks.append(list(map(_wrapped, tables.cautions(comparison))))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def opening(comparison: Comparison) -> list[str]:
    lines = _bullets(headline(comparison))
    if bars := ladder.bars(Board(comparison)):
        title = _wrapped(f"{HIT} Hit rates, on a log scale (# back end, = control, . mere bound):")
        lines += ["", title, *aligned(bars, left=3)]
    return lines


def _ladder(board: Board) -> Iterator[list[str]]:
    for task in board.tasks:
        places = [place for place in board.rungs if place[0] == task]
        shown = [one for place in places for one in board.foremost(place)]
        yield [
            f"Ladder: {task} ({shown[0].model}). Geometric means over QUBOs, with 95% intervals.",
            *aligned(ladder.standings(board, shown, brief=True), left=2),
        ]
        yield aligned(ladder.matchups(board, places, brief=True), left=3)
        yield aligned(ladder.growth(board, task), left=2)
    yield _bullets(ladder.notes(board) + tables.unfinished(board.comparison, "ladder"))


def _bullets(sentences: list[str]) -> list[str]:
    return [_wrapped(f"- {sentence}") for sentence in sentences]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)
