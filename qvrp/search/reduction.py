"""Use the gap to shrink a node: fix arcs, enumerate routes, and thin out the pool."""

from dataclasses import replace

from qvrp.master.restricted import Contents
from qvrp.master.rows import Kind
from qvrp.pricing.arc_fixing import fix_arcs
from qvrp.pricing.enumeration import PoolPricer, enumerate_routes
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import RouteTable, arc_sums
from qvrp.search.relaxation import Relaxation
from qvrp.stop import TooHard

_FIXING_AGAIN = 0.85  # the share of its gap that must be left before arcs are fixed again
_ENUMERATION_AGAIN = 0.7
_HOPELESS_GAP = 0.05  # of the cutoff; so wide a gap fixes next to nothing


def reduce(relaxation: Relaxation) -> bool:
    """Call after exact pricing. True if the node was enumerated, and so has a new master."""
    run, node = relaxation.run, relaxation.node
    if relaxation.proof is None or not run.tuning.arc_fixing or not run.incumbent.routes:
        return False
    if node.pool is not None:
        with run.timing("enumeration"):
            thin_pool(relaxation)
        return False
    problem, bound = relaxation.proof
    gap = run.incumbent.cutoff - bound
    small = run.instance.customers < 20
    if gap > _FIXING_AGAIN * node.fixing_gap or (gap > _HOPELESS_GAP * bound and not small):
        return False
    node.fixing_gap = gap
    try:
        return _fix_and_enumerate(relaxation, problem, gap)
    except TooHard:
        return False


def _fix_and_enumerate(relaxation: Relaxation, problem: PricingProblem, gap: float) -> bool:
    run, node, labeler = relaxation.run, relaxation.node, relaxation.labeler
    labeler.allowance = 2 * run.tuning.rollback_work
    with run.timing("arc fixing"):
        fixing = fix_arcs(labeler, problem, node.neighbours, gap)
    node.allowed = node.allowed & fixing.useful
    if not run.tuning.most_paths or gap > node.enumeration_gap:
        return False
    node.enumeration_gap = _ENUMERATION_AGAIN * gap
    with run.timing("enumeration"):
        node.pool = enumerate_routes(
            labeler, problem, run.instance.distances, fixing, gap, run.tuning.most_paths
        )
        relaxation.master = relaxation.new_master(pool_contents(relaxation, node.pool))
    return True


def pool_contents(relaxation: Relaxation, pool: RouteTable) -> Contents:
    """A master of listed routes only. Without labeling to slow down, cuts get full memory."""
    assert relaxation.proof is not None
    master, rows = relaxation.master, relaxation.master.rows
    rows = replace(rows, memories=rows.memories | (rows.kinds == Kind.PAIRS)[:, None])
    wanted = relaxation.run.tuning.columns_per_row * master.matrix.shape[1]
    return Contents(
        rows, PoolPricer(pool, wanted).cheapest(relaxation.proof[0]), None, master.duals
    )


def thin_pool(relaxation: Relaxation) -> None:
    node = relaxation.node
    assert node.pool is not None and relaxation.proof is not None
    problem, bound = relaxation.proof
    gap = relaxation.run.incumbent.cutoff - bound
    node.pool = node.pool[PoolPricer(node.pool, 0).reduced_costs(problem) < gap]


def drop_forbidden_routes(relaxation: Relaxation) -> None:
    master = relaxation.master
    master.keep(columns=arc_sums((~relaxation.node.allowed).astype(float), master.table) == 0)
