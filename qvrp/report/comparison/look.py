"""What all figures of a study have in common."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from qvrp.report.wording import printable

#: Okabe and Ito's colours, which the colour-blind can tell apart. Shapes carry over to grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

_STYLE: Any = {"svg.hashsalt": "qvrp", "text.parse_math": False, "text.usetex": False}


def as_svg(figures: Iterable[tuple[str, Figure]]) -> dict[str, str]:
    """``figures`` must be lazy: names stay plain text only in those that are built in here."""
    pictures = {}
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # one for each letter of a name
        for name, figure in figures:
            svg = io.StringIO()
            figure.savefig(svg, format="svg", metadata={"Date": None})
            pictures[name] = svg.getvalue()
    return pictures


def short(name: str, most: int = 14) -> str:
    name = printable(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
