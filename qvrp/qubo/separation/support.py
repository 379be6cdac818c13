"""The support of an LP solution, as the separation models see it."""

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools, Floats, to_table


def visits(problem: SeparationProblem) -> Bools:
    """Which customers (columns, the depot's left off) each route (row) serves."""
    served = np.zeros((len(problem.routes), len(problem.demands)), np.bool_)
    served[np.arange(len(served))[:, None], to_table(problem.routes)] = True
    served[:, 0] = False
    return served


def growth_order(holds: Bools, weights: Floats, rng: np.random.Generator) -> list[int]:
    """The rows in the order in which a region that grows from a random one takes them in.

    The next is the row with about the largest share of its columns' weight already in the region.
    Rows that share no column with another, as in the integral part of a solution, come last.
    """
    shares = holds * weights / (holds @ weights).clip(1e-300)[:, None]
    shares *= rng.uniform(0.6, 1.0, (len(holds), 1))
    alone = ~holds[:, holds.sum(axis=0) > 1].any(axis=1)
    pull = 1e-9 * rng.random(len(holds)) - alone
    reached = np.zeros(holds.shape[1], np.bool_)
    order = []
    for _ in holds:
        order.append(row := int(pull.argmax()))
        pull += shares[:, holds[row] & ~reached].sum(axis=1)
        pull[row] = -np.inf
        reached |= holds[row]
    return order
