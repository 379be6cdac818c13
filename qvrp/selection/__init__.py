"""Selectors put known routes together into solutions."""

from typing import Protocol

from qvrp.problem import SelectionProblem
from qvrp.problem.selection import Choice


class Selector(Protocol):
    def select(self, problem: SelectionProblem) -> Choice | None:
        """The places of the best solution that it found, which may be no better than the known."""
        ...
