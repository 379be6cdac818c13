"""Best-first search of the tree."""

import heapq
import math
from itertools import count

from qvrp.search.first_bounds import fewest_routes, radial_prices
from qvrp.search.node import Node
from qvrp.search.node_loop import children, price_and_cut
from qvrp.search.pseudo_costs import PseudoCosts
from qvrp.search.relaxation import Relaxation
from qvrp.search.run import Run


def root_node(run: Run) -> Node:
    instance = run.instance
    # CP-SAT prices elementary routes, so the heuristics before it must not bring in others.
    elementary = run.options.exact_pricer == "cpsat"
    neighbourhood = instance.customers if elementary else run.tuning.first_neighbours
    least_routes = fewest_routes(instance) if run.tuning.capacity_cuts else instance.min_vehicles
    node = Node.root(instance, neighbourhood, least_routes, run.incumbent.routes)
    node.contents = node.contents._replace(duals=radial_prices(instance))
    node.bound = run.lower_bound
    return node


def search_tree(run: Run) -> None:
    """Returns once no node is left, with ``run.lower_bound`` infinite."""
    order, pseudo_costs = count(), PseudoCosts()
    waiting = [(run.lower_bound, next(order), root_node(run))]
    while waiting and waiting[0][0] < run.incumbent.cutoff:
        node = heapq.heappop(waiting)[2]
        run.bound_elsewhere = waiting[0][0] if waiting else math.inf
        run.raise_bound(node.bound)
        run.nodes, run.open_nodes = run.nodes + 1, len(waiting)
        relaxation = Relaxation(run, node)
        price_and_cut(relaxation)
        for child in children(relaxation, pseudo_costs):
            heapq.heappush(waiting, (child.bound, -next(order), child))
    run.open_nodes, run.lower_bound = 0, math.inf
