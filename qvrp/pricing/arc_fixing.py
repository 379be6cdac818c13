"""Arc fixing by reduced cost.

A solution that uses a route costs at least the bound plus the route's reduced cost. So an arc can
go if every route through it has a reduced cost above the gap to the incumbent.
"""

from typing import NamedTuple

import numpy as np

from qvrp.pricing.graph import build_graph, reverse
from qvrp.pricing.kernels.join import mark_useful_arcs
from qvrp.pricing.kernels.layout import Graph, Labels
from qvrp.pricing.labeler import UNLIMITED, Labeler
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools
from qvrp.runtime.cores import on_both_cores


class Fixing(NamedTuple):
    useful: Bools  # the arcs that stay
    backward: Labels  # among them a completion for every route within the gap


def fix_arcs(labeler: Labeler, problem: PricingProblem, neighbours: Bools, gap: float) -> Fixing:
    forward_graph = build_graph(problem, neighbours)
    limits = labeler.limits(forward_graph, gap)

    def whole(graph: Graph, opposite_graph: Graph) -> Labels:
        """Labels of every load. Past half the capacity, only those that can be completed."""
        opposite, _ = labeler.grow(opposite_graph, limits)
        half = limits.extend_up_to
        completions = opposite.least.copy()
        completions[:, half // graph.width :] = -np.inf
        guided = limits._replace(
            extend_up_to=UNLIMITED, guided_from=half + 1, completions=completions
        )
        return labeler.grow(graph, guided, opposite)[0]

    if problem.symmetric:
        forward = backward = whole(forward_graph, forward_graph)
    else:
        backward_graph = reverse(forward_graph)
        forward = whole(forward_graph, backward_graph)
        backward = whole(backward_graph, forward_graph)

    useful = np.zeros(forward_graph.costs.shape, np.bool_)
    on_both_cores(
        lambda parity: mark_useful_arcs(forward_graph, forward, backward, limits, parity, useful)
    )
    labeler.stop.check()
    return Fixing(useful | useful.T if problem.symmetric else useful, backward)
