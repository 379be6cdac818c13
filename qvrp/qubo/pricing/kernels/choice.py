"""Which outsiders may join a route, and which candidates become variables."""

import numpy as np

from qvrp.problem.arrays import Floats, Ints
from qvrp.qubo.pricing.kernels.candidates import Prices, spell, unpack
from qvrp.qubo.pricing.kernels.routes import arc
from qvrp.runtime.compiled import kernel


@kernel
def best_insertions(arcs: Floats, cuts: Floats, path: Ints, insertions: Floats) -> None:
    """Each outsider's cheapest insertion. The path's own nodes get NaN, which sorts last."""
    insertions[:] = np.inf
    for gap in range(len(path) - 1):
        tail, head = path[gap], path[gap + 1]
        saved = arc(arcs, tail, head)
        for node in range(len(insertions)):
            detour = arcs[tail, node] + arcs[node, head] - saved + cuts[node]
            insertions[node] = min(insertions[node], detour)
    for node in path:
        insertions[node] = np.nan


@kernel
def capacity_worth(prices: Prices, path: Ints, outside: Ints, gains: Floats) -> float:
    """The dual of capacity in a knapsack of the route's customers and some outsiders.

    ``gains`` comes with what each outsider gains, and gets the same for the route's customers.
    """
    arcs, demands, room = prices.arcs, prices.demands, prices.room
    for at in range(1, len(path) - 1):
        before, node, after = path[at - 1], path[at], path[at + 1]
        drop = arc(arcs, before, after) - arcs[before, node] - arcs[node, after]
        gains[node] = drop + prices.cuts[node]
        # A drop takes both gaps beside it, so a customer that gains nothing may well have to stay.
        room += demands[node] if gains[node] > 0 else 0
    worth, items = 0.0, len(outside) + len(path) - 2
    for item in range(items):
        node = outside[item] if item < len(outside) else path[item - len(outside) + 1]
        if demands[node] > 0 and worth * demands[node] < gains[node] < np.inf:
            ratio, load = gains[node] / demands[node], 0
            for rival in range(items):
                other = outside[rival] if rival < len(outside) else path[rival - len(outside) + 1]
                load += demands[other] if gains[other] / demands[other] >= ratio else 0
            worth = ratio if load > room else worth
    return worth


@kernel
def list_pieces(prices: Prices, outside: Ints, links: Floats, partners: Ints, pieces: Ints) -> int:
    """The first and last customer of what may join: nobody, each outsider, and some pairs.

    Each outsider is paired with its best successor and its best predecessor.
    """
    charges, into, count = links[0], links[1], len(outside) + 1
    for at, node in enumerate(outside):
        pieces[0, at + 1] = pieces[1, at + 1] = node
        charges[at], into[at] = prices.cuts[node] + prices.worth * prices.demands[node], np.inf
    successors, predecessors = partners[0], partners[1]
    partners[:] = -1
    for tail in range(len(outside)):
        onwards, row = np.inf, prices.arcs[outside[tail]]
        for head in range(len(outside)):
            link = row[outside[head]] + charges[tail] + charges[head] if head != tail else np.inf
            if link < onwards:
                onwards, successors[tail] = link, head
            if link < into[head]:
                into[head], predecessors[head] = link, tail
    for at, node in enumerate(outside):
        if successors[at] >= 0:
            pieces[0, count], pieces[1, count] = node, outside[successors[at]]
            count += 1
        if predecessors[at] >= 0 and successors[predecessors[at]] != at:
            pieces[0, count], pieces[1, count] = outside[predecessors[at]], node
            count += 1
    return count


@kernel
def spread_out(scores: Floats, codes: Ints, crowding: float, path: Ints, edits: Ints) -> int:
    """Spell out the lowest scores, where each choice adds ``crowding`` to those it clashes with.

    The best edits crowd round one gap or one customer, and a sample can use only one of those.
    """
    for count in range(len(edits)):
        best, least = -1, np.inf
        for at in range(len(scores)):
            if scores[at] < least:
                best, least = at, scores[at]
        if best < 0:
            return count
        code = codes[best]
        spell(code, path, edits[count])
        start, stop, first, last = unpack(code)
        first, last = first if first else -1, last if last != first else -1
        for at in range(len(scores)):
            begin, end, one, other = unpack(codes[at])
            clashes = (begin <= stop) & (start <= end)
            shared = ((one == first) | (other == first)) + ((one == last) | (other == last))
            scores[at] += np.inf if codes[at] == code else crowding * (clashes + shared)
    return len(edits)
