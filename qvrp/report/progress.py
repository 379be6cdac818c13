"""A calm table of a run's progress: a row when there is news, and fewer as time goes by."""

import math
from collections.abc import Callable

from qvrp.problem.result import Progress
from qvrp.report.wording import amount, percent

_ROW = "{:>8} {:>14} {:>14} {:>8} {:>8} {:>7}"
_HEADINGS = ("seconds", "lower bound", "incumbent", "gap", "nodes", "open")

_INCUMBENT_PAUSE = 0.25  # seconds
_SHORTEST_PAUSE = 1.0
_LONGEST_PAUSE = 30.0


class ProgressTable:
    """An ``on_progress`` callback. Rows are only ever appended, so the table suits a log too."""

    def __init__(self, show: Callable[[str], None], *, bound_only: bool = False) -> None:
        self._show = show
        self._layout = " ".join(_ROW.split()[:2]) if bound_only else _ROW
        self._shown: Progress | None = None

    def __call__(self, progress: Progress) -> None:
        if self._shown is None:
            self._show(self._layout.format(*_HEADINGS))
        elif progress.seconds - self._shown.seconds < _pause(self._shown, progress):
            return
        self._shown = progress
        self._show(
            self._layout.format(
                f"{progress.seconds:.1f}",
                _rounded_down(progress.lower_bound),
                amount(progress.cost),
                percent(progress.gap),
                progress.nodes,
                progress.open_nodes,
            )
        )


def _pause(shown: Progress, progress: Progress) -> float:
    if progress.gap == 0 != shown.gap:
        return 0.0
    if progress.cost != shown.cost:
        return _INCUMBENT_PAUSE
    pause = max(_SHORTEST_PAUSE, progress.seconds / 10)
    news = (progress.lower_bound, progress.nodes) != (shown.lower_bound, shown.nodes)
    return min(pause if news else 5 * pause, _LONGEST_PAUSE)


def _rounded_down(bound: float) -> str:
    """Two decimals are enough to watch a bound rise, except where costs are tiny."""
    return amount(math.floor(bound * 100) / 100 if 10 <= bound < math.inf else bound)
