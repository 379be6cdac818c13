"""Sets that come closest to violating a fractional capacity cut, by minimum cuts."""

import networkx as nx
import numpy as np

from qvrp.problem.arrays import Bools
from qvrp.runtime.stop import Stop
from qvrp.separation.greedy import Support

_PRECISION = 10**6  # networkx's flows are reliable on integers only


def tightest_sets(support: Support, stop: Stop) -> Bools:
    """For each node, the set around it that minimises x(delta(S)) - 2 D(S) / K.

    The master never violates these cuts, but rounding up often makes the tight ones violated.
    """
    nodes, source = len(support.loads), -1
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(source, nodes))
    for tail, head in np.argwhere(support.flows > 0).tolist():
        graph.add_edge(tail, head, capacity=round(support.flows[tail, head] * _PRECISION))
    for node in range(1, nodes):
        # A tenth less than the true pull, or the set of all customers would win most ties.
        pull = 1.8 * support.loads[node] / support.capacity
        graph.add_edge(source, node, capacity=round(pull * _PRECISION))
    sets = np.zeros((nodes - 1, nodes), np.bool_)
    for seed in range(1, nodes):
        stop.check()
        usual = graph[source][seed].pop("capacity")  # an arc without one cannot be cut
        _, (near, _) = nx.minimum_cut(graph, source, 0)
        graph[source][seed]["capacity"] = usual
        sets[seed - 1, list(near - {source})] = True
    return sets
