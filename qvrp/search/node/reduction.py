"""Use the gap to shrink a node: fix arcs, enumerate routes, and thin out the pool."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qvrp.master.restricted import Contents
from qvrp.pricing.arc_fixing import Fixing, fix_arcs
from qvrp.pricing.enumeration import enumerate_routes
from qvrp.pricing.kernels.paths import NO_CAUTION, Caution
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import RouteTable
from qvrp.problem.columns import Columns
from qvrp.runtime.stop import TooHard
from qvrp.runtime.tolerances import RELATIVE_GAP, TIE
from qvrp.search.node.relaxation import Relaxation


def next_reduction(relaxation: Relaxation) -> float:
    """The gap under which a bound is of use."""
    node = relaxation.node
    return relaxation.tuning.gap_shrinkage * node.fixing_gap if node.pool is None else np.inf


def reduce(relaxation: Relaxation) -> bool:
    """Call after exact pricing. True if the node was enumerated, and so has a new master."""
    node, priced, clock = relaxation.node, relaxation.priced, relaxation.clock
    if priced is None or not relaxation.tuning.arc_fixing or not relaxation.has_incumbent:
        return False
    if node.pool is not None:
        with clock.timing("enumeration"):
            thin_pool(relaxation)
        return False
    gap = relaxation.cutoff - priced.bound
    if not _is_promising(relaxation, gap, priced.bound):
        return False
    most_paths, parts, allowed = _grant_effort(relaxation, gap), [], node.allowed
    with suppress(TooHard):
        for problem in priced.problems.largest_first():
            with clock.timing("arc fixing"):
                fixing = fix(relaxation, problem, gap)
            _restrict(relaxation, problem.vehicle, fixing)
            with clock.timing("enumeration"):
                table = routes_within(relaxation, problem, fixing, gap, most_paths, for_proof=True)
            if table is None:
                most_paths = 0  # a pool needs every type
            else:
                parts.append(Columns.of(table, problem.vehicle))
    enumerated = 0 < len(parts) == len(priced.problems)
    if node.allowed is not allowed:
        # A guess for the next labeling, since cuts end where that seems too dear.
        node.pricing_work = 1 + int(node.pricing_work * node.allowed.sum() / max(allowed.sum(), 1))
        relaxation.note_reduction(allowed=node.allowed, enumerates=enumerated)
    if enumerated:
        with clock.timing("enumeration"):
            node.pool = Columns.stack(parts).trimmed()
            relaxation.master = relaxation.new_master(pool_contents(relaxation, node.pool))
    return enumerated


def _is_promising(relaxation: Relaxation, gap: float, bound: float) -> bool:
    tuning = relaxation.tuning
    small = relaxation.network.customers < tuning.few_customers
    return (small or gap <= tuning.hopeless_gap * bound) and gap <= next_reduction(relaxation)


def _grant_effort(relaxation: Relaxation, gap: float) -> int:
    """Note the attempt and limit its labeling. Returns how many paths it may enumerate."""
    node, tuning = relaxation.node, relaxation.tuning
    node.fixing_gap = gap
    earned = tuning.fixing_pricings * node.pricing_work + int(tuning.fixing_share * node.spent)
    relaxation.labeler.allowance = min(tuning.most_fixing_work, earned)
    if gap > node.enumeration_gap or not tuning.most_paths:
        return 0
    node.enumeration_gap = tuning.gap_shrinkage * gap
    return min(tuning.most_paths, tuning.least_paths + node.spent // tuning.work_per_path)


def fix(relaxation: Relaxation, problem: PricingProblem, gap: float) -> Fixing:
    """It is good until the labeler's next search."""
    return fix_arcs(relaxation.labeler, problem, relaxation.space(problem.vehicle), gap)


def routes_within(
    relaxation: Relaxation,
    problem: PricingProblem,
    fixing: Fixing,
    gap: float,
    most_paths: int,
    for_proof: bool = False,
) -> RouteTable | None:
    """None if there are too many."""
    if not most_paths:
        return None
    space, vehicle = relaxation.space(problem.vehicle), relaxation.network.vehicles[problem.vehicle]
    caution = (
        _caution(relaxation, problem) if for_proof and relaxation.tuning.certified else NO_CAUTION
    )
    try:
        return enumerate_routes(
            relaxation.labeler, problem, space, vehicle.costs, fixing, gap, most_paths, caution
        )
    except TooHard:
        return None


def _caution(relaxation: Relaxation, problem: PricingProblem) -> Caution:
    """A checker lists routes within a narrower gap, and in rounded costs. Its pool must lie within
    this one all the same."""
    waits = problem.timing is not None and problem.timing.waiting_cost > 0
    blur = 0.0 if relaxation.unit and not waits else RELATIVE_GAP * relaxation.cutoff
    return Caution(TIE * relaxation.cutoff, blur)


def _restrict(relaxation: Relaxation, vehicle: int, fixing: Fixing) -> None:
    """A certificate shows whole arcs only, since levels depend on how labels are laid out."""
    node = relaxation.node
    if not relaxation.tuning.certified:
        node.raise_levels(vehicle, fixing.lowest)
    node.allowed = node.allowed.copy()
    node.allowed[vehicle] &= fixing.useful


def pool_contents(relaxation: Relaxation, pool: Columns) -> Contents:
    """A master of listed routes only. Without labeling to slow down, cuts get full memory."""
    assert relaxation.priced is not None
    master, rows = relaxation.master, relaxation.master.rows
    rows = replace(rows, memories=np.ones_like(rows.memories), edges=rows.edges[:, :0])
    wanted = relaxation.tuning.columns_per_row * master.matrix.shape[1]
    return Contents(rows, relaxation.priced.cheapest(pool, wanted), None, master.duals)


def thin_pool(relaxation: Relaxation) -> None:
    """The master loses the same routes, or they would help it around later cuts and branches."""
    node, priced, master = relaxation.node, relaxation.priced, relaxation.master
    assert node.pool is not None and priced is not None
    costs = priced.reduced_costs(Columns.stack([node.pool, master.columns]))
    within, kept = np.split(costs < relaxation.cutoff - priced.bound, [len(node.pool)])
    master.keep(columns=kept | (master.values > 0))
    if not within.all():
        node.pool = node.pool[within]
        relaxation.note_reduction()


def drop_forbidden_routes(relaxation: Relaxation) -> None:
    master, allowed = relaxation.master, relaxation.node.allowed
    tails, heads = master.columns.table[:, :-1], master.columns.table[:, 1:]
    usable = allowed[master.columns.types[:, None], tails, heads] | ((tails | heads) == 0)
    master.keep(columns=usable.all(axis=1))
