"""Writes results.csv, the figures and report.html into a study's folder."""

import csv
import io
from pathlib import Path

from qvrp.formats.atomic import write_atomically
from qvrp.report.comparison.figures import FIGURES, draw_figures
from qvrp.report.comparison.page import render_page
from qvrp.report.wording import printable
from qvrp.runtime.errors import InputError
from qvrp.study.compare.analysis.result import Comparison
from qvrp.study.compare.analysis.rows import Row


def write_files(comparison: Comparison, folder: Path) -> None:
    write_atomically(folder / "results.csv", format_csv(comparison))
    pictures = draw_figures(comparison)
    try:
        (folder / "figures").mkdir(exist_ok=True)
        for name in FIGURES.keys() - pictures.keys():  # of an earlier study in this folder
            (folder / "figures" / f"{name}.svg").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder / 'figures'}: {error.strerror}") from None
    for name, svg in pictures.items():
        write_atomically(folder / "figures" / f"{name}.svg", svg)
    write_atomically(folder / "report.html", render_page(comparison, pictures))


def format_csv(comparison: Comparison) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*Row.model_fields, "format_version"])
    for row in comparison.rows:
        writer.writerow([*(_cell(value) for _, value in row), comparison.format_version])
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet runs a cell that begins like a formula, and some split cells at semicolons."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part
        for part in printable(value).split(";")
    )
