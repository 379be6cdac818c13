"""Turn a pricing problem into the graphs that the labeling kernels search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.native.compiled import kernel
from qvrp.pricing.directions import Direction, Resources
from qvrp.pricing.kernels.layout import Arcs, Graph, Memory
from qvrp.pricing.memory import arc_costs, build_memory
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats, Ints


class Space(NamedTuple):
    """The routes that a search ranges over. They include every route that can matter."""

    resources: Resources
    neighbours: Bools  # those that node v lets a path go on remembering
    #: [direction, tail, head]: no route that matters takes the arc from a lower level.
    lowest: Floats | None = None
    strict: bool = True  # or else only the resource that binds is kept to
    middle: float = 0.5  # the share of the buckets that the forward search fills


class Graphs(NamedTuple):
    """By symmetry, one graph may serve both directions."""

    forward: Graph
    backward: Graph
    middle: int

    @property
    def symmetric(self) -> bool:
        return self.forward is self.backward

    @property
    def sides(self) -> list[Graph]:
        return [self.forward] if self.symmetric else [self.forward, self.backward]


def build_graphs(problem: PricingProblem, space: Space, degree: int | None = None) -> Graphs:
    """With a ``degree``, each customer keeps only about that many of its cheapest arcs."""
    resources, costs = space.resources, arc_costs(problem)
    if degree is not None and degree < problem.customers - 1:
        between = costs[1:, 1:]
        dearest_out = np.partition(between, degree, axis=1)[:, degree, None]
        dearest_in = (
            dearest_out.T if problem.symmetric else np.partition(between, degree, axis=0)[degree]
        )
        between[(between > dearest_out) & (between > dearest_in)] = np.inf
    memory = build_memory(problem, space.neighbours | resources.remembered)
    buckets = resources.forward.axis.buckets
    forward = _graph(problem, costs, resources.forward, space, 0, memory)
    if problem.symmetric:
        return Graphs(forward, forward, buckets // 2)
    middle = min(max(round(space.middle * buckets), 1), buckets - 1)
    return Graphs(forward, _graph(problem, costs.T, resources.backward, space, 1, memory), middle)


def _graph(
    problem: PricingProblem,
    costs: Floats,
    direction: Direction,
    space: Space,
    side: int,
    memory: Memory,
) -> Graph:
    main, windows = direction.main, space.resources.windows
    finite = np.inf > costs.T
    heads, tails = np.empty((2, np.count_nonzero(finite) + 1), np.int64)
    _list_arcs(finite, direction.tails, heads, tails)
    heads = stops = heads[:-1]
    tails = tails[:-1]
    if windows.shape[1] > 1:
        twins, window = np.nonzero(windows[heads])
        heads, tails, stops = heads[twins], tails[twins], heads[twins] + len(costs) * window
    own = stops if len(main.opens) > len(costs) else heads
    legs = main.legs(problem, tails, heads)
    earliest, latest = np.where(tails > 0, direction.first[tails], main.start), main.closes[own]
    if space.lowest is not None:
        earliest = np.maximum(earliest, space.lowest[side, tails, heads])
        latest = np.minimum(latest, main.total - space.lowest[1 - side, heads, tails])
    floors = np.maximum(earliest + legs, main.opens[own])
    usable = np.flatnonzero(floors <= latest)
    heads, tails, legs = heads[usable], tails[usable], legs[usable]
    arcs = Arcs(
        first=np.searchsorted(heads, np.arange(len(costs) + 1)).astype(np.int32),
        tail=tails.astype(np.int32),
        stop=stops[usable].astype(np.int32),
        cost=costs[tails, heads],
        leg=legs,
        floor=floors[usable],
        ceiling=latest[usable] - legs,
    )
    others = space.resources.none
    if space.strict and direction.legs:
        uses = [each(problem, tails, heads) for each in direction.legs]
        others = direction.others._replace(legs=np.column_stack(uses))
    return Graph(arcs, direction.axis, others, memory)


@kernel
def _list_arcs(finite: Bools, order: NDArray[np.int16], heads: Ints, tails: Ints) -> None:
    """By head, and then in that head's order. The last place is scratch."""
    count = 0
    for head in range(len(order)):
        for rank in range(order.shape[1]):
            heads[count], tails[count] = head, order[head, rank]
            count += finite[head, np.uint16(order[head, rank])]
