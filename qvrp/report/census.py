"""The table of ``qvrp qubo``."""

from collections.abc import Sequence

from qvrp.report.columns import aligned
from qvrp.report.wording import printable
from qvrp.study.census import QuboSize

_HEAD = ("instance", "customers", "variables", "couplings", "density", "|coefficients|", "penalty")


def census_table(model: str, round_number: int, sizes: Sequence[QuboSize]) -> str:
    rows = [
        (
            printable(size.instance),
            f"{size.customers:,}",
            f"{size.variables:,}",
            f"{size.couplings:,}",
            f"{size.density:.3g}",
            f"{size.smallest_coefficient:.3g} to {size.largest_coefficient:.3g}",
            "-" if size.penalty is None else f"{size.penalty:.6g}",
        )
        for size in sizes
    ]
    return "\n".join([f"{model}, round {round_number}", *aligned([_HEAD, *rows], left=1)])
