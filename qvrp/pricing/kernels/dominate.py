"""Dominance between labels at one node."""

from qvrp.pricing.kernels.extend import weigh
from qvrp.pricing.kernels.layout import Graph, Labels, Words
from qvrp.runtime.compiled import inlined


@inlined
def covers(graph: Graph, stronger: Words, weaker: Words, advantage: float) -> bool:
    """Whether a label that is cheaper by ``advantage`` stays so on every way the other can go.

    It must remember no customer that the other does not, and be able to afford every half-used
    cut that the other does not share.
    """
    for word in range(graph.node_words):
        if stronger[word] & ~weaker[word]:
            return False
    risk = 0.0
    for word in range(graph.node_words, len(stronger)):
        risk = weigh(graph, word, stronger[word] & ~weaker[word], risk, advantage)
        if risk > advantage:
            return False
    return True


@inlined
def find_dominator(
    graph: Graph, labels: Labels, node: int, cost: float, load: int, state: Words
) -> tuple[int, int]:
    """The slot of a stored label that dominates this one or -1, and how many were looked at."""
    looked = 0
    for block in range(labels.blocks[node] - 1, -1, -1):
        if labels.block_least[node, block] > cost:
            break
        for slot in range(labels.block_start[node, block], labels.block_start[node, block + 1]):
            advantage = cost - labels.cost[node, slot]
            if advantage < 0:
                break
            looked += 1
            if (
                covers(graph, labels.state[node, slot], state, advantage)
                and labels.load[node, slot] <= load
            ):
                return slot, looked
    return -1, looked
