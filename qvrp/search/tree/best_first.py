"""Best-first search of the tree."""

import heapq
import math
from itertools import count

from qvrp.search.node.data import Node
from qvrp.search.node.loop import NodeSolver
from qvrp.search.primal.improver import Improver
from qvrp.search.state.proof import Proof
from qvrp.search.tree.expansion import solve_node
from qvrp.search.tree.pseudo_costs import PseudoCosts


def search_tree(root: Node, solver: NodeSolver, improver: Improver, proof: Proof) -> None:
    """Returns once no node is left, with the lower bound at the cutoff."""
    order, pseudo_costs = count(), PseudoCosts()
    waiting = [(proof.lower_bound, next(order), root)]
    while waiting and waiting[0][0] < proof.cutoff:
        node = heapq.heappop(waiting)[2]
        proof.bound_elsewhere = waiting[0][0] if waiting else math.inf
        proof.raise_bound(node.bound)
        proof.nodes, proof.open_nodes = proof.nodes + 1, len(waiting)
        for child in solve_node(node, solver, improver, pseudo_costs):
            heapq.heappush(waiting, (child.bound, -next(order), child))
    proof.open_nodes, proof.bound_elsewhere = 0, math.inf
    proof.raise_bound(math.inf)
