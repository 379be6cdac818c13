"""Picks an LP solver by name, and loads no other."""

from qvrp.master.lp.interface import LinearProgram
from qvrp.runtime.stop import Stop


def open_lp(name: str, stop: Stop) -> LinearProgram:
    if name == "highs":
        from qvrp.master.lp.highs import Highs

        return Highs(stop)
    from qvrp.master.lp.glop import Glop

    return Glop(stop)
