"""Grow the labels of one direction, each node's in the order of their levels.

Once all labels up to a level t are known, so are all that reach a node by t plus its shortest arc.
So a node takes them in turns of that *stride*, and each new label has a higher level than the old.
A table of the least cost by memory and by class of the second resource then decides dominance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.native.compiled import inlined, kernel
from qvrp.native.instructions import lowest_bit
from qvrp.problem.arrays import Floats, Ints

Whole = NDArray[np.int32]

LEVEL, USE, MEMORY, PARENT, OLDER = range(5)  # of a label; the last is the one before in its class
OPENS, CLOSES, USE_OPENS, USE_CLOSES, CLASS_SHIFT, STRIDE = range(6)  # of a node
CELLS = 256  # of the levels, for finding a tail's labels
FULL, TOO_MANY = -1, -2
_CANDIDATE_WORK = 20


class Way(NamedTuple):
    """The arcs of one direction, by their heads. None leads to the depot."""

    first: Ints
    tail: NDArray[np.int16]
    leg: Whole
    use: Whole
    cost: Floats
    limits: Ints  # [node, OPENS to STRIDE]
    top: int
    tick: int  # every stride is a multiple of it
    cell_shift: int


class Near(NamedTuple):
    """A label's memory has a bit for each of its node's neighbours, the node itself aside."""

    members: NDArray[np.int16]  # [node, place]
    bits: NDArray[np.int16]  # [node, customer]; 0 for those that it forgets


class Labels(NamedTuple):
    cost: Floats  # [node, slot]
    least: Floats  # up to that slot
    parts: Whole  # [node, slot, LEVEL to OLDER]
    held: Ints  # for each node, their number
    front: Ints  # the level up to which it has its labels
    bottom: Floats  # and the least cost of those
    below: Whole  # [cell, node]: the number of labels below the cell
    cheapest: Floats  # [cell, node]: of the labels so far in it and below


class Room(NamedTuple):
    best: Floats  # [node, class, memory]: the least cost with that memory, up to that class
    lowest: Floats  # [node, class]: the same for any memory
    newest: Whole  # [node, class]
    idle: Whole  # for each arc, a level up to which nothing worth having arrives over it
    awake: NDArray[np.uint32]  # the other arcs into one node
    cost: Floats  # of the candidates of one turn
    parts: Whole
    order: Whole  # [2, candidate]


class Effort(NamedTuple):
    """The search is exact if it has no ``slack`` and no ``margin``."""

    middle: int  # labels past this level are kept, and not extended
    slack: float  # if positive, a label must be better by this much, whatever its level in the turn
    margin: float  # over a node's cheapest label
    most: int  # labels in all
    stop: Ints


@kernel
def sweep(way: Way, near: Near, labels: Labels, room: Room, effort: Effort) -> int:
    """Returns the work; FULL if a node needs more slots, and TOO_MANY past the most labels."""
    work = total = 0
    for now in range(-way.tick, way.top, way.tick):
        if effort.stop[0]:
            break
        for node in range(1, len(labels.held)):
            if labels.front[node] >= now + way.tick:
                continue
            ahead = way.limits[node, STRIDE] + 3 * max(0, now - effort.middle)
            upto = min(now + ahead, way.limits[node, CLOSES])
            count, looked = _pull(way, near, labels, room, effort, node, upto)
            if count == FULL or labels.held[node] + count > labels.cost.shape[1]:
                return FULL
            total -= labels.held[node]
            work += looked + _settle(way, labels, room, effort, node, count)
            total += labels.held[node]
            if total > effort.most:
                return TOO_MANY
            _index(way, labels, node, upto)
    return work


@inlined
def _classes(way: Way, node: int, use: int) -> tuple[int, int]:
    """The highest class whose labels surely have no more than this use, and the use's own."""
    above, shift = use - way.limits[node, USE_OPENS], way.limits[node, CLASS_SHIFT]
    return above >> shift, -(-above >> shift)


@inlined
def _best(room: Room, node: int, rank: int, memory: int) -> float:
    """The least cost of the labels that remember no more."""
    least, part = room.best[node, rank, 0], memory
    while part:
        least, part = min(least, room.best[node, rank, part]), (part - 1) & memory
    return float(least)


@inlined
def _enter(room: Room, node: int, rank: int, memory: int, cost: float) -> None:
    for higher in range(rank, room.best.shape[1]):
        if room.best[node, higher, memory] <= cost:
            break
        room.best[node, higher, memory] = cost
        room.lowest[node, higher] = min(room.lowest[node, higher], cost)


@inlined
def _bar(room: Room, effort: Effort, node: int, rank: int) -> float:
    """The cost from which no label of this class or a higher one is kept."""
    return float(
        min(room.best[node, rank, 0] - effort.slack, room.lowest[node, rank] + effort.margin)
    )


@inlined
def _wake(way: Way, labels: Labels, room: Room, effort: Effort, node: int, upto: int) -> int:
    """List the arcs that may bring something, which few do, without a branch."""
    count, bar = 0, _bar(room, effort, node, 0)
    for arc in range(np.uint64(way.first[node]), np.uint64(way.first[node + 1])):
        room.awake[np.uint64(count)] = arc
        cheap = labels.bottom[np.uint16(way.tail[arc])] + way.cost[arc] < bar
        count += cheap & (upto > room.idle[arc])
    return count


@inlined
def _pull(
    way: Way, near: Near, labels: Labels, room: Room, effort: Effort, node: int, upto: int
) -> tuple[int, int]:
    """Gather what arrives past the node's front. Returns the count and the work."""
    opens, use_opens = way.limits[node, OPENS], way.limits[node, USE_OPENS]
    front = labels.front[node] if labels.front[node] >= opens else -1
    count, work, rough = 0, (way.first[node + 1] - way.first[node]) // 3, effort.slack > 0
    for arc in room.awake[: _wake(way, labels, room, effort, node, upto)]:
        tail, leg, price = np.uint32(way.tail[arc]), way.leg[arc], way.cost[arc]
        low, high = max(front + 1 - leg, 0), min(upto - leg, effort.middle)
        use, work = max(way.limits[tail, USE_OPENS] + way.use[arc], use_opens), work + 2
        if low > effort.middle or use > way.limits[node, USE_CLOSES]:
            room.idle[arc] = way.top
            continue
        bar = _bar(room, effort, node, _classes(way, node, use)[0])
        if labels.bottom[tail] + price >= bar:
            room.idle[arc] = labels.front[tail] + leg
            continue
        if high < 0 or labels.cheapest[high >> way.cell_shift, tail] + price >= bar:
            continue
        start = labels.below[low >> way.cell_shift, tail]
        if start == labels.held[tail]:
            room.idle[arc] = labels.front[tail] + leg
        for slot in range(start, labels.held[tail]):
            level, cost = labels.parts[tail, slot, LEVEL], labels.cost[tail, slot] + price
            work += 1
            if level > high:
                break
            if level < low or cost >= bar:
                continue
            use = max(labels.parts[tail, slot, USE] + way.use[arc], use_opens)
            if use > way.limits[node, USE_CLOSES]:
                continue
            sure, own = _classes(way, node, use)
            rank, padded = (own if rough else sure), cost + effort.slack
            if (
                padded >= room.best[node, rank, 0]
                or cost >= room.lowest[node, rank] + effort.margin
            ):
                continue
            known, memory = labels.parts[tail, slot, MEMORY], near.bits[node, tail]
            if known & near.bits[tail, node]:
                continue
            while known:
                memory |= near.bits[node, near.members[tail, lowest_bit(np.uint64(known))]]
                known &= known - 1
            work += 4
            if padded >= _best(room, node, rank, memory):
                continue
            if count == len(room.cost):
                return FULL, 0
            if rough or level + leg <= opens:  # those that wait are many, and share a level
                _enter(room, node, own, memory, cost)
            room.cost[count], room.parts[count, LEVEL] = cost, max(level + leg, opens)
            room.parts[count, USE], room.parts[count, MEMORY] = use, memory
            room.parts[count, PARENT] = slot * len(labels.held) + tail
            count += 1
    return count, work


@inlined
def _settle(way: Way, labels: Labels, room: Room, effort: Effort, node: int, count: int) -> int:
    """Store the candidates that no label dominates, and return the work."""
    row, work = _sort(room, count), _CANDIDATE_WORK * count
    for place in range(count):
        index = room.order[row, place]
        cost, use, memory = room.cost[index], room.parts[index, USE], room.parts[index, MEMORY]
        sure, own = _classes(way, node, use)
        best = _best(room, node, own, memory)
        if effort.slack > 0:  # the table holds this turn's candidates already
            if best < cost or cost > room.lowest[node, own] + effort.margin:
                continue
        elif best <= cost:
            surely = best if sure == own else _best(room, node, sure, memory)
            listed = room.parts[index, LEVEL] == way.limits[node, OPENS]  # so it meets itself
            if surely < cost or (surely == cost and not listed):
                continue
            slot = room.newest[node, own]
            while slot >= 0 and (
                labels.cost[node, slot] > cost
                or labels.parts[node, slot, USE] > use
                or labels.parts[node, slot, MEMORY] & ~memory
            ):
                slot, work = labels.parts[node, slot, OLDER], work + 1
            if slot >= 0:
                continue
        _enter(room, node, own, memory, cost)
        slot = labels.held[node]
        labels.cost[node, slot], labels.held[node] = cost, slot + 1
        labels.least[node, slot] = labels.bottom[node] = min(cost, labels.bottom[node])
        for part in range(OLDER):
            labels.parts[node, slot, part] = room.parts[index, part]
        labels.parts[node, slot, OLDER], room.newest[node, own] = room.newest[node, own], slot
    return work


@inlined
def _index(way: Way, labels: Labels, node: int, upto: int) -> None:
    """Move the node's front, and bring the cells that it has reached up to date."""
    upto = way.top if upto == way.limits[node, CLOSES] else upto
    start = (labels.front[node] + 1) >> way.cell_shift
    slot = labels.below[start, node]
    for cell in range(start, ((upto + 1) >> way.cell_shift) + 1):
        labels.below[cell, node] = slot
        end = (cell + 1) << way.cell_shift
        while slot < labels.held[node] and labels.parts[node, slot, LEVEL] < end:
            slot += 1
        labels.cheapest[cell, node] = labels.least[node, slot - 1] if slot else np.inf
    labels.front[node] = upto if upto < way.top else 2 * way.top + way.tick


@inlined
def _sort(room: Room, count: int) -> int:
    """By level and then cost. Returns the row of the room's ``order`` that holds it."""
    order, run, row = room.order, 1, 0
    for index in range(count):
        order[0, index] = index
    while run < count:
        start = 0
        while start < count:
            middle, end = min(start + run, count), min(start + 2 * run, count)
            left, right = start, middle
            for place in range(start, end):
                one = np.uint32(order[row, min(left, middle - 1)])
                other = np.uint32(order[row, min(right, end - 1)])
                lead = room.parts[other, LEVEL] - room.parts[one, LEVEL]
                ahead = (lead > 0) | (lead == 0) & (room.cost[one] <= room.cost[other])
                ahead = (right == end) | (left < middle) & ahead
                order[1 - row, place] = one if ahead else other
                left, right = left + ahead, right + 1 - ahead
            start = end
        run, row = 2 * run, 1 - row
    return row
