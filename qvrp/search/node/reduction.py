"""Use the gap to shrink a node: fix arcs, enumerate routes, and thin out the pool."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qvrp.master.restricted import Contents
from qvrp.pricing.arc_fixing import Fixing, fix_arcs
from qvrp.pricing.enumeration import enumerate_routes
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import RouteTable
from qvrp.problem.columns import Columns
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import TooHard
from qvrp.search.node.data import Node
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning

_FIXING_AGAIN = 0.75  # the share of its gap that must be left before arcs are fixed again
_ENUMERATION_AGAIN = 0.75
_LEAST_PATHS, _WORK_PER_PATH = 100_000, 2000
_HOPELESS_GAP = 0.08  # of the cutoff; so wide a gap fixes next to nothing


def next_reduction(node: Node) -> float:
    """The gap under which a bound is of use."""
    return _FIXING_AGAIN * node.fixing_gap if node.pool is None else np.inf


def reduce(relaxation: Relaxation, tuning: Tuning, clock: Clock) -> bool:
    """Call after exact pricing. True if the node was enumerated, and so has a new master."""
    node, certificate = relaxation.node, relaxation.certificate
    if certificate is None or not tuning.arc_fixing or not relaxation.has_incumbent:
        return False
    if node.pool is not None:
        with clock.timing("enumeration"):
            thin_pool(relaxation)
        return False
    gap, small = relaxation.cutoff - certificate.bound, relaxation.network.customers < 20
    hopeless = gap > _HOPELESS_GAP * certificate.bound and not small
    if hopeless or gap > next_reduction(node):
        return False
    node.fixing_gap = gap
    affordable = min(tuning.most_paths, _LEAST_PATHS + node.spent // _WORK_PER_PATH)
    most_paths = affordable if gap <= node.enumeration_gap else 0
    if most_paths:
        node.enumeration_gap = _ENUMERATION_AGAIN * gap
    relaxation.labeler.allowance = min(
        2 * tuning.rollback_work, 10 * node.pricing_work + node.spent // 4
    )
    parts = []
    try:
        for problem, fixing in _timed(fixings(relaxation, gap), clock):
            _restrict(relaxation, problem.vehicle, fixing)
            with clock.timing("enumeration"):
                table = routes_within(relaxation, problem, fixing, gap, most_paths)
            most_paths *= table is not None
            parts += [] if table is None else [Columns.of(table, problem.vehicle)]
    except TooHard:
        return False
    if not most_paths or not parts:
        return False
    with clock.timing("enumeration"):
        node.pool = Columns.stack(parts).trimmed()
        contents = pool_contents(relaxation, node.pool, tuning.columns_per_row)
        relaxation.master = relaxation.new_master(contents)
    return True


def fixings(relaxation: Relaxation, gap: float) -> Iterator[tuple[PricingProblem, Fixing]]:
    """For each vehicle type. Each is good until the next is made."""
    assert relaxation.certificate is not None
    for problem in relaxation.certificate.problems:
        yield problem, fix_arcs(relaxation.labeler, problem, relaxation.space(problem.vehicle), gap)


def _timed(
    steps: Iterator[tuple[PricingProblem, Fixing]], clock: Clock
) -> Iterator[tuple[PricingProblem, Fixing]]:
    while True:
        with clock.timing("arc fixing"):
            if (step := next(steps, None)) is None:
                return
        yield step


def routes_within(
    relaxation: Relaxation, problem: PricingProblem, fixing: Fixing, gap: float, most_paths: int
) -> RouteTable | None:
    """None if there are too many."""
    if not most_paths:
        return None
    space, vehicle = relaxation.space(problem.vehicle), relaxation.network.vehicles[problem.vehicle]
    try:
        return enumerate_routes(
            relaxation.labeler, problem, space, vehicle.costs, fixing, gap, most_paths
        )
    except TooHard:
        return None


def _restrict(relaxation: Relaxation, vehicle: int, fixing: Fixing) -> None:
    node = relaxation.node
    shape = (len(node.allowed), *fixing.lowest.shape)
    node.lowest = np.full(shape, -np.inf) if node.lowest is None else node.lowest.copy()
    node.lowest[vehicle] = np.maximum(node.lowest[vehicle], fixing.lowest)
    node.allowed = node.allowed.copy()
    node.allowed[vehicle] &= fixing.useful


def pool_contents(relaxation: Relaxation, pool: Columns, columns_per_row: int) -> Contents:
    """A master of listed routes only. Without labeling to slow down, cuts get full memory."""
    assert relaxation.certificate is not None
    master, rows = relaxation.master, relaxation.master.rows
    rows = replace(rows, memories=np.ones_like(rows.memories), edges=rows.edges[:, :0])
    columns = relaxation.certificate.cheapest(pool, columns_per_row * master.matrix.shape[1])
    return Contents(rows, columns, None, master.duals)


def thin_pool(relaxation: Relaxation) -> None:
    node, certificate = relaxation.node, relaxation.certificate
    assert node.pool is not None and certificate is not None
    node.pool = node.pool[
        certificate.reduced_costs(node.pool) < relaxation.cutoff - certificate.bound
    ]


def drop_forbidden_routes(relaxation: Relaxation) -> None:
    master, allowed = relaxation.master, relaxation.node.allowed
    tails, heads = master.columns.table[:, :-1], master.columns.table[:, 1:]
    usable = allowed[master.columns.types[:, None], tails, heads] | ((tails | heads) == 0)
    master.keep(columns=usable.all(axis=1))
