"""Compiled searches for violated rank-1 cuts, and for the least memory that keeps them violated."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.native.compiled import inlined, kernel
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable

_MOST_VISITS = 8  # of one route to one set, among which every choice of memory is tried


class Visitors(NamedTuple):
    """The routes in use, by customer. A route that returns to one is listed each time."""

    first: Ints
    route: Ints
    table: RouteTable
    values: Floats
    apart: Bools  # [node, node]: customers that always travel together add nothing to a cut


@kernel
def find_triples(
    visitors: Visitors,
    together: Floats,
    least: float,
    thrice: Floats,
    triples: Ints,
    scores: Floats,
) -> int:
    """List those that routes of a value over ``least`` visit twice, by inclusion and exclusion.

    ``together`` is that value for each pair, and ``thrice`` is scratch of its shape. Returns their
    number, or -1 if there are too many.
    """
    nodes, apart, count = len(together), visitors.apart, 0
    for one in range(1, nodes):
        for two in range(one + 1, nodes):
            for three in range(two + 1, nodes):
                thrice[two, three] = 0.0
        for entry in range(visitors.first[one], visitors.first[one + 1]):
            route = visitors.route[entry]
            stops = visitors.table[route]
            for second in stops:
                for third in stops[: len(stops) * (second > one)]:
                    if third > second:
                        thrice[second, third] += visitors.values[route]
        for two in range(one + 1, nodes):
            for three in range(two + 1, nodes if apart[one, two] else 0):
                score = together[one, two] + together[one, three] + together[two, three]
                score -= 2 * thrice[two, three]
                if score > least and apart[one, three] and apart[two, three]:
                    if count == len(scores):
                        return -1
                    triples[count, 0], triples[count, 1], triples[count, 2] = one, two, three
                    scores[count], count = score, count + 1
    return count


@kernel
def improve_sets(
    visitors: Visitors,
    steps: Ints,
    whole: int,
    members: Ints,
    counts: Ints,
    gains: Floats,
    sums: Floats,
) -> None:
    """Fill the places of ``members`` [set, place] that hold 0, then exchange them while that pays.

    ``sums`` gets each set's left side. ``counts`` [route] is all 0 before and after, and
    ``gains`` [node] is scratch.
    """
    size = len(steps)
    for index in range(len(members)):
        chosen, total, idle, turn = members[index], 0.0, 0, size - 1
        for place in range(size):
            total += _count(visitors, counts, chosen[place], steps[place], whole)
            turn = min(turn, place) if chosen[place] == 0 else turn
        while idle < size and turn < 6 * size:
            place, turn = turn % size, turn + 1
            old, chosen[place] = chosen[place], 0
            lost = -_count(visitors, counts, old, -steps[place], whole)
            best, most = old, lost + 1e-9 if old else -1.0
            _find_gains(visitors, counts, chosen, whole - steps[place], gains)
            for node in range(1, len(gains)):
                if gains[node] > most and _is_apart(visitors, chosen, node):
                    best, most = node, gains[node]
            total += _count(visitors, counts, best, steps[place], whole) - lost
            chosen[place], idle = best, idle + 1 if best == old else 1
        sums[index] = total
        for place in range(size):
            _count(visitors, counts, chosen[place], -steps[place], whole)


@kernel
def left_sides(
    visitors: Visitors, steps: NDArray[np.int8], wholes: Ints, counts: Ints, sums: Floats
) -> None:
    """Of cuts with full memory. ``counts`` is as above."""
    for cut in range(len(steps)):
        sums[cut] = 0.0
        for sign in (1, -1):
            for node in range(steps.shape[1]):
                if steps[cut, node]:
                    change = _count(visitors, counts, node, sign * steps[cut, node], wholes[cut])
                    sums[cut] += change * (sign > 0)


@kernel
def spread(sets: Bools, order: Ints, room: Ints, chosen: Ints) -> int:
    """Take the sets in order, each once, while all their members have room. Returns how many."""
    count = 0
    for index in order:
        members, fits = sets[index], count < len(chosen)
        for node in range(len(room) if fits else 0):
            fits &= not (members[node] & (room[node] == 0))
        for earlier in chosen[: count if fits else 0]:
            differences = 0
            for node in range(len(room)):
                differences += sets[earlier, node] != members[node]
            fits &= differences > 0
        if fits:
            for node in range(len(room)):
                room[node] -= members[node]
            chosen[count], count = index, count + 1
    return count


@inlined
def _find_gains(visitors: Visitors, counts: Ints, chosen: Ints, needed: int, gains: Floats) -> None:
    """For each node, the value of its routes that have the count ``needed``."""
    for node in range(len(gains)):
        gains[node] = 0.0
    for taking in (True, False):  # a route's count is negative once it has been taken
        for member in chosen:
            for entry in range(visitors.first[member], visitors.first[member + 1]):
                route, position = visitors.route[entry], 1
                if not taking:
                    counts[route] = abs(counts[route])
                elif counts[route] >= needed:
                    counts[route], stops = -counts[route], visitors.table[route]
                    while stops[position]:
                        gains[np.uint16(stops[position])] += visitors.values[route]
                        position += 1


@inlined
def _is_apart(visitors: Visitors, chosen: Ints, node: int) -> bool:
    apart = True
    for other in chosen:
        apart &= visitors.apart[node, other]
    return apart


@inlined
def _count(visitors: Visitors, counts: Ints, node: int, step: int, whole: int) -> float:
    """Add a step to the node's routes, and return by how much the cut's left side grows.

    A count is kept as what is left over after its wholes.
    """
    change = 0.0
    for entry in range(visitors.first[node], visitors.first[node + 1]):
        route = visitors.route[entry]
        total = counts[route] + step
        carry = int(total >= whole) - int(total < 0)
        counts[route] = total - carry * whole
        change += carry * visitors.values[route]
    return change


@kernel
def remember(
    table: RouteTable, steps: NDArray[np.int8], whole: int, known: Bools, work: Ints
) -> None:
    """Grow a memory until each route counts as many wholes as it would with full memory.

    ``known`` holds flags by edge, or one row of flags by node. ``work`` [2, stop] is scratch.
    """
    places, prices = work[0], work[1]
    for choosing in range(2):  # routes that have a choice make it once the rest is known
        for route in table:
            visits = total = 0
            for position in range(1, len(route)):
                if steps[route[position]]:
                    places[visits], visits = position, visits + 1
                    total += steps[route[position]]
            if total < whole or (visits > 2) != choosing:
                continue
            for gap in range(visits - 1):
                prices[gap] = _learn(route, places[gap], places[gap + 1], known, False)
            best, least = -1, len(route)
            for bridged in range(1 << visits - 1 if visits <= _MOST_VISITS else 0):
                price, wholes, rest = 0, 0, int(steps[route[places[0]]])
                for gap in range(visits - 1):
                    kept = bridged >> gap & 1
                    price, rest = (
                        price + kept * prices[gap],
                        rest * kept + steps[route[places[gap + 1]]],
                    )
                    wholes, rest = wholes + rest // whole, rest % whole
                if wholes == total // whole and price < least:
                    best, least = bridged, price
            for gap in range(visits - 1):
                if best < 0 or best >> gap & 1:
                    _learn(route, places[gap], places[gap + 1], known, True)


@inlined
def _learn(route: NDArray[np.int16], start: int, end: int, known: Bools, really: bool) -> int:
    """How much of a stretch is not yet known."""
    new, by_edge = 0, len(known) > 1
    for position in range(start, end):
        tail, head = route[position], route[position + 1]
        new += not known[tail * by_edge, head]
        if really:
            known[tail * by_edge, head] = known[head * by_edge, tail] = True
    return new
