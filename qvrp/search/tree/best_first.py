"""Best-first search of the tree."""

import heapq
import math
from itertools import count

from qvrp.search.node.data import Node
from qvrp.search.node.loop import NodeSolver
from qvrp.search.primal.diving import Diver
from qvrp.search.state.proof import Proof
from qvrp.search.tree.expansion import solve_node
from qvrp.search.tree.pseudo_costs import PseudoCosts


def search_tree(root: Node, solver: NodeSolver, proof: Proof) -> None:
    """Returns once no node is left, with ``proof.lower_bound`` infinite."""
    order, pseudo_costs = count(), PseudoCosts()
    diver = Diver(solver.columns, solver.tuning, proof, solver.clock)
    waiting = [(proof.lower_bound, next(order), root)]
    while waiting and waiting[0][0] < proof.incumbent.cutoff:
        node = heapq.heappop(waiting)[2]
        proof.bound_elsewhere = waiting[0][0] if waiting else math.inf
        proof.raise_bound(node.bound)
        proof.nodes, proof.open_nodes = proof.nodes + 1, len(waiting)
        for child in solve_node(node, solver, diver, pseudo_costs):
            heapq.heappush(waiting, (child.bound, -next(order), child))
    proof.open_nodes, proof.lower_bound = 0, math.inf
