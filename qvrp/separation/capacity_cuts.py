"""Rounded capacity cuts as rows of the master."""

import numpy as np

from qvrp.master.rows import Kind, Rows
from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools


def capacity_rows(problem: SeparationProblem, sets: Bools) -> Rows:
    needed = problem.vehicles_needed(sets)
    if problem.form == "route":
        return Rows.of(Kind.TOUCH, sets, needed, at_least=True, is_cut=True)
    return Rows.entries(sets, needed, at_least=True, is_cut=True)


def diverse(problem: SeparationProblem, sets: Bools, most: int) -> Bools:
    """Some of the most violated sets, small ones first, of which no two are nearly the same."""
    sizes = sets.sum(axis=1)
    order = np.argsort(-problem.violations(sets) / np.sqrt(sizes), kind="stable")
    open_, chosen = np.ones(len(sets), np.bool_), []
    for index in order:
        if open_[index]:
            chosen.append(index)
            if len(chosen) == most:
                break
            open_ &= (sets ^ sets[index]).sum(axis=1) > 0.15 * sizes[index]
    return sets[chosen]
