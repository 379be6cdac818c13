"""Arc fixing by reduced cost, for each arc as a whole and for the levels at which it is taken.

A solution that uses a route costs at least the bound plus the route's reduced cost. So only the
routes under the gap to the incumbent matter. Those that take an arc do so within a range of levels,
and labeling keeps to that range: the bucket arc elimination of Sadykov, Uchoa and Pessoa (2021).
"""

from typing import NamedTuple

import numpy as np

from qvrp.pricing.graph import Space, build_graphs
from qvrp.pricing.kernels.join import Share, lowest_levels
from qvrp.pricing.kernels.layout import Graph, Labels
from qvrp.pricing.labeler import Labeler
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.runtime.cores import side_by_side


class Fixing(NamedTuple):
    """The labels are good until the labeler's next search."""

    lowest: Floats  # as in ``Space``
    backward: Labels  # among them a completion for every route within the gap

    @property
    def useful(self) -> Bools:
        """The arcs that stay."""
        return np.asarray((self.lowest[0] < np.inf) & (np.inf > self.lowest[1].T))


def fix_arcs(labeler: Labeler, problem: PricingProblem, space: Space, gap: float) -> Fixing:
    graphs = build_graphs(problem, space)
    limits = labeler.limits(graphs.forward, gap)
    halves = labeler.halves(graphs, limits)[:2]
    sides = graphs.sides
    # Past the middle, a label is kept only if the other direction can complete it.
    for graph, store, guide in zip(sides, labeler.stores, halves[::-1], strict=False):
        guided = limits._replace(guided=True, completions=guide.least[:, ::-1].copy())
        labeler.grow(graph, store, guided, graph.axis.buckets, guide)
    forward, backward = labeler.stores[0].labels, labeler.stores[len(sides) - 1].labels

    def lowest_of(graph: Graph, own: Labels, opposite: Labels) -> Floats:
        lowest, parts = np.full(problem.arc_costs.shape, np.inf), 2 * labeler.threads

        def mark(part: int) -> None:
            share = Share(part, parts, np.empty(own.uses.shape[2]))
            lowest_levels(graph, own, opposite, limits, share, lowest)

        side_by_side(mark, parts, labeler.threads)
        return lowest

    ahead = lowest_of(graphs.forward, forward, backward)
    back = ahead if graphs.symmetric else lowest_of(graphs.backward, backward, forward)
    labeler.stop.check()
    return Fixing(np.stack([ahead, back]), backward)
