"""Separators find violated capacity cuts. They are tried in order, the exact one last."""

from typing import Protocol

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools


class Separator(Protocol):
    def separate(self, problem: SeparationProblem) -> Bools:
        """Distinct violated sets, one a row, as ``problem.violated`` returns them."""
        ...
