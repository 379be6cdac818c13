"""A better incumbent from the master: dive among the routes of least reduced cost.

The routes are enumerated as if the gap were smaller, and the dive branches on route variables. So
it proves nothing, and its bounds stay within it.
"""

from dataclasses import replace

import numpy as np

from qvrp.pricing.arc_fixing import fix_arcs
from qvrp.pricing.enumeration import PoolPricer, enumerate_routes
from qvrp.problem.arrays import Bools, RouteTable
from qvrp.search.branching import whole_routes
from qvrp.search.columns import generate_columns
from qvrp.search.node import Node
from qvrp.search.reduction import pool_contents, thin_pool
from qvrp.search.relaxation import Relaxation
from qvrp.stop import TooHard
from qvrp.tolerances import INTEGRALITY

_MOST_PATHS = 300_000
_MOST_ROUTES = 15_000
_WIDEST_GAP = 0.006  # of the bound
_DISCREPANCIES = 2  # how often one dive may refuse the route that the master likes best


def dive(relaxation: Relaxation) -> bool:
    """Call before branching. Dives grow rarer as the tree grows. True for a new incumbent."""
    run, node = relaxation.run, relaxation.node
    if node.pool is not None or run.nodes < run.next_dive or not run.tuning.diving_steps:
        return False
    run.next_dive = 4 * run.nodes
    before, elsewhere = run.incumbent.cost, run.bound_elsewhere
    run.bound_elsewhere = min(elsewhere, node.bound)  # the node itself stays open
    with run.timing("diving"):
        if (pool := _promising_routes(relaxation)) is not None:
            _search(relaxation, replace(node, pool=pool, contents=pool_contents(relaxation, pool)))
    run.bound_elsewhere = elsewhere
    return run.incumbent.cost < before


def _promising_routes(relaxation: Relaxation) -> RouteTable | None:
    assert relaxation.proof is not None
    run, labeler, (problem, bound) = relaxation.run, relaxation.labeler, relaxation.proof
    widest = min((run.incumbent.cutoff - bound) / 2, _WIDEST_GAP * abs(bound))
    labeler.allowance = run.tuning.rollback_work
    for gap in widest * np.array([1, 0.5, 0.2, 0.05]):
        try:
            fixing = fix_arcs(labeler, problem, relaxation.node.neighbours, gap)
            distances = run.instance.distances
            pool = enumerate_routes(labeler, problem, distances, fixing, gap, _MOST_PATHS)
        except TooHard:
            continue
        return PoolPricer(pool, _MOST_ROUTES).cheapest(problem)
    return None


def _search(relaxation: Relaxation, top: Node) -> None:
    run, waiting = relaxation.run, [(top, 0)]
    for _ in range(run.tuning.diving_steps):
        if not waiting:
            return
        # Of those with the fewest refusals, the nearest to the top, where choices matter most.
        waiting.sort(key=lambda entry: (-entry[1], -entry[0].depth))
        node, refusals = waiting.pop()
        step = Relaxation(run, node)
        generate_columns(step, exactly=True)
        run.offer(whole_routes(step.master))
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
