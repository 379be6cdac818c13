"""Use the gap to shrink a node: fix arcs, enumerate routes, and thin out the pool."""

from dataclasses import replace

from qvrp.master.restricted import Contents
from qvrp.master.rows import Kind
from qvrp.pricing.arc_fixing import fix_arcs
from qvrp.pricing.enumeration import PoolPricer, enumerate_routes
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import RouteTable, arc_sums
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import TooHard
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning

_FIXING_AGAIN = 0.85  # the share of its gap that must be left before arcs are fixed again
_ENUMERATION_AGAIN = 0.7
_HOPELESS_GAP = 0.05  # of the cutoff; so wide a gap fixes next to nothing


def reduce(relaxation: Relaxation, tuning: Tuning, clock: Clock) -> bool:
    """Call after exact pricing. True if the node was enumerated, and so has a new master."""
    node = relaxation.node
    if relaxation.certificate is None or not tuning.arc_fixing or not relaxation.has_incumbent:
        return False
    if node.pool is not None:
        with clock.timing("enumeration"):
            thin_pool(relaxation)
        return False
    problem, bound = relaxation.certificate
    gap = relaxation.cutoff - bound
    small = relaxation.instance.customers < 20
    if gap > _FIXING_AGAIN * node.fixing_gap or (gap > _HOPELESS_GAP * bound and not small):
        return False
    node.fixing_gap = gap
    try:
        return _fix_and_enumerate(relaxation, problem, gap, tuning, clock)
    except TooHard:
        return False


def _fix_and_enumerate(
    relaxation: Relaxation, problem: PricingProblem, gap: float, tuning: Tuning, clock: Clock
) -> bool:
    node, labeler = relaxation.node, relaxation.labeler
    labeler.allowance = 2 * tuning.rollback_work
    with clock.timing("arc fixing"):
        fixing = fix_arcs(labeler, problem, node.neighbours, gap)
    node.allowed = node.allowed & fixing.useful
    if not tuning.most_paths or gap > node.enumeration_gap:
        return False
    node.enumeration_gap = _ENUMERATION_AGAIN * gap
    with clock.timing("enumeration"):
        node.pool = enumerate_routes(
            labeler, problem, relaxation.instance.distances, fixing, gap, tuning.most_paths
        )
        relaxation.master = relaxation.new_master(
            pool_contents(relaxation, node.pool, tuning.columns_per_row)
        )
    return True


def pool_contents(relaxation: Relaxation, pool: RouteTable, columns_per_row: int) -> Contents:
    """A master of listed routes only. Without labeling to slow down, cuts get full memory."""
    assert relaxation.certificate is not None
    master, rows = relaxation.master, relaxation.master.rows
    rows = replace(rows, memories=rows.memories | (rows.kinds == Kind.PAIRS)[:, None])
    wanted = columns_per_row * master.matrix.shape[1]
    return Contents(
        rows, PoolPricer(pool, wanted).cheapest(relaxation.certificate[0]), None, master.duals
    )


def thin_pool(relaxation: Relaxation) -> None:
    node = relaxation.node
    assert node.pool is not None and relaxation.certificate is not None
    problem, bound = relaxation.certificate
    gap = relaxation.cutoff - bound
    node.pool = node.pool[PoolPricer(node.pool, 0).reduced_costs(problem) < gap]


def drop_forbidden_routes(relaxation: Relaxation) -> None:
    master = relaxation.master
    master.keep(columns=arc_sums((~relaxation.node.allowed).astype(float), master.table) == 0)
