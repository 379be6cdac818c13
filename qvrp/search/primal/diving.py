"""A better incumbent from the master: dive among the routes of least reduced cost.

The routes are enumerated as if the gap were smaller, and the dive branches on route variables. So
it proves nothing, and its bounds stay within it.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qvrp.problem.arrays import Bools
from qvrp.problem.columns import Columns
from qvrp.runtime.stop import TooHard
from qvrp.runtime.tolerances import INTEGRALITY
from qvrp.search.node.columns import ColumnGenerator
from qvrp.search.node.data import Node
from qvrp.search.node.reduction import fixings, pool_contents, routes_within, thin_pool
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning

_MOST_PATHS = 300_000
_LEAST_WORK = 20_000_000
_MOST_ROUTES = 15_000
_WIDEST_GAP = 0.006  # of the bound
_GAP_SHARES = 1, 0.6, 0.35, 0.15, 0.05  # of that gap, until the routes are few enough
_DISCREPANCIES = 2  # how often one dive may refuse the route that the master likes best


def dive(relaxation: Relaxation, columns: ColumnGenerator, tuning: Tuning) -> None:
    labeler, allowance = relaxation.labeler, relaxation.labeler.allowance
    labeler.allowance = min(tuning.rollback_work, 6 * relaxation.node.pricing_work + _LEAST_WORK)
    if (pool := _promising_routes(relaxation)) is not None:
        contents = pool_contents(relaxation, pool, tuning.columns_per_row)
        top = replace(relaxation.node, pool=pool, contents=contents)
        _search(relaxation, top, columns, tuning.diving_steps)
    labeler.allowance = allowance


def _promising_routes(relaxation: Relaxation) -> Columns | None:
    certificate = relaxation.certificate
    assert certificate is not None
    widest = min((relaxation.cutoff - certificate.bound) / 2, _WIDEST_GAP * abs(certificate.bound))
    gaps, parts = [share * widest for share in _GAP_SHARES], []
    with suppress(TooHard):
        for problem, fixing in fixings(relaxation, widest):
            while (
                table := routes_within(relaxation, problem, fixing, gaps[0], _MOST_PATHS)
            ) is None:
                if not (gaps := gaps[1:]):
                    return None
            parts.append(Columns.of(table, problem.vehicle))
        return certificate.cheapest(Columns.stack(parts), _MOST_ROUTES) if parts else None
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
        used, values = step.master.support()
        values[values > 1 - INTEGRALITY] = 0
        if step.pruned or step.master.artificial or not values.any():
            continue
        thin_pool(step)
        route = used[values.argmax(axis=0, keepdims=True)]
        waiting.append((_decided(step, route, taken=True), refusals))
        if refusals < _DISCREPANCIES:
            waiting.append((_decided(step, route, taken=False), refusals + 1))


def _decided(step: Relaxation, route: Columns, taken: bool) -> Node:
    """The node without the route's rivals, or else without the route."""
    node, master = step.node, step.master
    served = np.zeros(len(node.neighbours), np.bool_)
    served[route.table[route.table > 0]] = True

    def staying(columns: Columns) -> Bools:
        table = columns.table
        shared = served[table].sum(axis=1)
        same: Bools = (shared == served.sum()) & (shared == (table > 0).sum(axis=1))
        same &= columns.types == route.types[0]
        return same | (shared == 0) if taken else ~same

    assert node.pool is not None
    return replace(
        node,
        pool=node.pool[staying(node.pool)],
        contents=master.contents().with_columns(staying(master.columns)),
        depth=node.depth + 1,
    )
