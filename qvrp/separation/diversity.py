"""Picks the capacity cuts that are worth a row of the master."""

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools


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
