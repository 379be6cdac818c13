"""Picks an LP solver by name, and loads no other."""

from qvrp.master.lp.interface import LinearProgram
from qvrp.runtime.stop import Stop

_MOST_DENSE_ROWS = 800  # a tableau grows with their square


def is_dense(name: str, rows: int) -> bool:
    return name == "auto" and rows <= _MOST_DENSE_ROWS


def open_lp(name: str, stop: Stop, rows: int, troubled: bool) -> LinearProgram:
    """``auto`` is the dense simplex method, and HiGHS for what is too large or hard for that."""
    if is_dense(name, rows) and not troubled:
        from qvrp.master.lp.dense import DenseSimplex

        return DenseSimplex(stop)
    if name == "glop":
        from qvrp.master.lp.glop import Glop

        return Glop(stop)
    from qvrp.master.lp.highs import Highs

    return Highs(stop)
