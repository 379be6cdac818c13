"""The result of ``compare`` as users get it: the data, which also knows how to show itself."""

from typing import Any

from qvrp.study.compare.analysis import result


class Comparison(result.Comparison):
    """The outcome of ``compare``. Its fields are the keys of ``qvrp compare --json``.

    Printed, it is the terminal's report. In a notebook it shows the report's opening.
    """

    def __str__(self) -> str:
        from qvrp.report.comparison.terminal import comparison_summary

        return comparison_summary(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Or IPython would print, and store in the notebook, every row of the study."""
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from qvrp.report.comparison.page import render_cell  # plotting is slow to load

        return render_cell(self)
