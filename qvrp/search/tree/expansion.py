"""From a node to its children."""

import numpy as np

from qvrp.master.flows import whole_routes
from qvrp.master.lp.interface import NumericalTrouble
from qvrp.master.rows import Kind, Rows
from qvrp.pricing.neighbourhoods import respects
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.search.node.column_effort import drop_idle_columns
from qvrp.search.node.data import Node
from qvrp.search.node.fleet import must_settle_fleet
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.primal.improver import Improver
from qvrp.search.tree.branching import candidates, decisions, decisions_around
from qvrp.search.tree.pseudo_costs import PseudoCosts
from qvrp.search.tree.strong_branching import branch


def solve_node(
    node: Node, solver: NodeSolver, improver: Improver, pseudo_costs: PseudoCosts
) -> list[Node]:
    """The nodes that take its place: none if it is pruned."""
    relaxation = solver.relax(node)
    solver.price_and_cut(relaxation, improver.improve)
    if relaxation.master.lacking and not (relaxation.pruned or _can_branch(relaxation)):
        relaxation.may_fence = False
        relaxation.master.fence(False)
        solver.price_and_cut(relaxation, improver.improve)
    master = relaxation.master
    if relaxation.pruned:
        return []
    if master.artificial:  # exact pricing has found nothing, and yet has not pruned the node
        raise NumericalTrouble
    fleet_only = must_settle_fleet(relaxation)
    drop_idle_columns(relaxation, crowding=1.0)
    master.keep(rows=~(master.rows.is_cut & master.slack_rows()))
    node.contents = master.contents()
    if (routes := whole_routes(master)) is not None:
        if (around := decisions_around(routes, master.rows, node.allowed)) is not None:
            return [node.child(decision) for decision in around]
        return _past(master.network, node, routes, solver.tuning.certified)
    return branch(relaxation, pseudo_costs, solver.sets, fleet_only)


def _can_branch(relaxation: Relaxation) -> bool:
    return not relaxation.master.artificial and len(candidates(relaxation.master).values) > 0


def _past(network: Network, node: Node, solution: Columns, certified: bool) -> list[Node]:
    """With all its edges and types fixed, any other solution joins two of these routes.

    A certificate must also show that the solution itself is no better. Duals can, once labeling
    keeps every resource and lets no route go round in circles within one of these.
    """
    rows, nodes = node.contents.rows, len(node.neighbours)
    all_routes = Rows.route_counts(nodes, [[1]], 0, at_least=True)
    same, fewer = map(node.child, decisions(all_routes, len(solution) - 0.5))
    if not certified:
        return [fewer] * (len(solution) > 1)
    counts = (rows.kinds == Kind.ENTRIES) & rows.sets[:, 1:].all(axis=1) & rows.weights.all(axis=1)
    neighbours = node.neighbours.copy()
    for route in solution.table:
        neighbours[np.ix_(route[route > 0], route[route > 0])] = True
    tried = (counts & rows.at_least & (rows.sides == len(solution))).any()
    if tried and node.strict and np.array_equal(neighbours, node.neighbours):
        return [fewer]
    kept = same.contents.columns
    usable = respects(neighbours, kept.table) & network.drivable(kept)
    same.contents, same.neighbours, same.strict = (
        same.contents.with_columns(usable),
        neighbours,
        True,
    )
    return [same, fewer]
