"""A better incumbent from the master: dive among the routes of least reduced cost.

The routes are enumerated as if the gap were smaller, and the dive branches on route variables. So
it proves nothing, and its bounds stay within it. Where it runs out of routes, the local search goes
on from its last solutions.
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
from qvrp.search.node.reduction import fix, pool_contents, routes_within, thin_pool
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.proof import Guide, Proof


def dive(relaxation: Relaxation, columns: ColumnGenerator, proof: Proof) -> None:
    labeler, allowance, tuning = relaxation.labeler, relaxation.labeler.allowance, relaxation.tuning
    earned = tuning.dive_pricings * relaxation.node.pricing_work + tuning.dive_work
    labeler.allowance = min(tuning.rollback_work, earned)
    if (pool := _promising_routes(relaxation)) is not None:
        top = replace(relaxation.node, pool=pool, contents=pool_contents(relaxation, pool))
        _search(relaxation, top, columns, proof)
    labeler.allowance = allowance


def _promising_routes(relaxation: Relaxation) -> Columns | None:
    priced, tuning = relaxation.priced, relaxation.tuning
    assert priced is not None
    widest = min((relaxation.cutoff - priced.bound) / 2, tuning.dive_gap * abs(priced.bound))
    gaps, parts = [share * widest for share in tuning.dive_gap_shares], []
    with suppress(TooHard):
        for problem in priced.problems.largest_first():
            fixing = fix(relaxation, problem, widest)
            while (
                table := routes_within(relaxation, problem, fixing, gaps[0], tuning.dive_paths)
            ) is None:
                if not (gaps := gaps[1:]):
                    return None
            parts.append(Columns.of(table, problem.vehicle))
        return priced.cheapest(Columns.stack(parts), tuning.dive_routes) if parts else None
    return None


def _search(relaxation: Relaxation, top: Node, columns: ColumnGenerator, proof: Proof) -> None:
    tuning, waiting = relaxation.tuning, [(top, 0)]
    may_refuse = relaxation.network.customers <= tuning.refusing_customers
    random = np.random.default_rng(top.spent)
    for _ in range(tuning.diving_steps):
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
        proof.guide = Guide(*step.master.support())
        thin_pool(step)
        if not may_refuse:  # another dive should go another way
            values *= random.uniform(tuning.dive_noise, 1.0, len(values))
        route = used[values.argmax(axis=0, keepdims=True)]
        waiting.append((_decided(step, route, taken=True), refusals))
        if may_refuse and refusals < tuning.refusals:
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
