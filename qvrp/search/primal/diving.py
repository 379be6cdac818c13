"""A better incumbent from the master: dive among the routes of least reduced cost.

The routes are enumerated as if the gap were smaller, and the dive branches on route variables. So
it proves nothing, and its bounds stay within it.
"""

from dataclasses import replace

import numpy as np

from qvrp.pricing.arc_fixing import fix_arcs
from qvrp.pricing.enumeration import PoolPricer, enumerate_routes
from qvrp.problem.arrays import Bools, RouteTable
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import TooHard
from qvrp.runtime.tolerances import INTEGRALITY
from qvrp.search.node.columns import ColumnGenerator
from qvrp.search.node.data import Node
from qvrp.search.node.reduction import pool_contents, thin_pool
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.proof import Proof
from qvrp.search.state.tuning import Tuning

_MOST_PATHS = 300_000
_MOST_ROUTES = 15_000
_WIDEST_GAP = 0.006  # of the bound
_DISCREPANCIES = 2  # how often one dive may refuse the route that the master likes best


class Diver:
    def __init__(
        self, columns: ColumnGenerator, tuning: Tuning, proof: Proof, clock: Clock
    ) -> None:
        self._columns, self._tuning, self._proof, self._clock = columns, tuning, proof, clock

    def dive(self, relaxation: Relaxation) -> bool:
        """Call before branching. Dives grow rarer as the tree grows. True for a new incumbent."""
        proof, tuning, node = self._proof, self._tuning, relaxation.node
        if node.pool is not None or proof.nodes < proof.next_dive or not tuning.diving_steps:
            return False
        proof.next_dive = 4 * proof.nodes
        before, elsewhere = proof.incumbent.cost, proof.bound_elsewhere
        proof.bound_elsewhere = min(elsewhere, node.bound)  # the node itself stays open
        with self._clock.timing("diving"):
            if (pool := _promising_routes(relaxation, tuning.rollback_work)) is not None:
                contents = pool_contents(relaxation, pool, tuning.columns_per_row)
                top = replace(node, pool=pool, contents=contents)
                _search(relaxation, top, self._columns, tuning.diving_steps)
        proof.bound_elsewhere = elsewhere
        return proof.incumbent.cost < before


def _promising_routes(relaxation: Relaxation, allowance: int) -> RouteTable | None:
    assert relaxation.certificate is not None
    labeler, (problem, bound) = relaxation.labeler, relaxation.certificate
    widest = min((relaxation.cutoff - bound) / 2, _WIDEST_GAP * abs(bound))
    labeler.allowance = allowance
    for gap in widest * np.array([1, 0.5, 0.2, 0.05]):
        try:
            fixing = fix_arcs(labeler, problem, relaxation.node.neighbours, gap)
            distances = relaxation.instance.distances
            pool = enumerate_routes(labeler, problem, distances, fixing, gap, _MOST_PATHS)
        except TooHard:
            continue
        return PoolPricer(pool, _MOST_ROUTES).cheapest(problem)
    return None


def _search(relaxation: Relaxation, top: Node, columns: ColumnGenerator, steps: int) -> None:
    waiting = [(top, 0)]
    for _ in range(steps):
        if not waiting:
            return
        # Of those with the fewest refusals, the nearest to the top, where choices matter most.
        waiting.sort(key=lambda entry: (-entry[1], -entry[0].depth))
        node, refusals = waiting.pop()
        step = relaxation.of(node)
        columns.generate(step, exactly=True)
        step.offer_solution()
        table, values = step.master.support()
        values[values > 1 - INTEGRALITY] = 0
        if step.pruned or step.master.artificial or not values.any():
            continue
        thin_pool(step)
        route = table[values.argmax()]
        waiting.append((_decided(step, route, taken=True), refusals))
        if refusals < _DISCREPANCIES:
            waiting.append((_decided(step, route, taken=False), refusals + 1))


def _decided(step: Relaxation, route: RouteTable, taken: bool) -> Node:
    """The node without the route's rivals, or else without the route."""
    node, master = step.node, step.master
    served = np.zeros(len(node.allowed), np.bool_)
    served[route[route > 0]] = True

    def staying(table: RouteTable) -> Bools:
        shared = served[table].sum(axis=1)
        same: Bools = (shared == served.sum()) & (shared == (table > 0).sum(axis=1))
        return same | (shared == 0) if taken else ~same

    assert node.pool is not None
    return replace(
        node,
        pool=node.pool[staying(node.pool)],
        contents=master.contents().with_columns(staying(master.table)),
        depth=node.depth + 1,
    )
