"""Join the two directions at the customers, and read the routes off."""

from typing import NamedTuple

import numpy as np

from qvrp.native.compiled import kernel
from qvrp.pricing.compact.sweep import LEVEL, MEMORY, PARENT, USE, Labels
from qvrp.problem.arrays import Floats, Ints, RouteTable


class Meeting(NamedTuple):
    total: int  # the most that two levels may sum to
    use_total: int
    middle: int  # a forward label up to this level only goes home, since its children do the rest
    home: Ints  # for each node, the backward level of the way straight home
    stop: Ints


@kernel
def join(ahead: Labels, back: Labels, meeting: Meeting, costs: Floats, ends: Ints) -> int:
    """Lower ``costs`` [node, zone of the forward level] to those of the best routes that meet
    there, and note their two slots in ``ends``. Returns the work."""
    work = 0
    for node in range(1, len(costs)):
        last = back.held[node] - 1
        homeward = last
        while homeward >= 0 and back.parts[node, homeward, LEVEL] > meeting.home[node]:
            homeward -= 1
        for slot in range(0 if meeting.stop[0] else ahead.held[node]):
            level, cost = ahead.parts[node, slot, LEVEL], ahead.cost[node, slot]
            while last >= 0 and level + back.parts[node, last, LEVEL] > meeting.total:
                last -= 1
            zone = level * costs.shape[1] // (meeting.total + 1) if last >= 0 else 0
            room, memory = (
                meeting.use_total - ahead.parts[node, slot, USE],
                ahead.parts[node, slot, MEMORY],
            )
            other, best = last if level > meeting.middle else min(last, homeward), costs[node, zone]
            while other >= 0 and cost + back.least[node, other] < best:
                if (
                    cost + back.cost[node, other] < best
                    and back.parts[node, other, USE] <= room
                    and not back.parts[node, other, MEMORY] & memory
                ):
                    best = costs[node, zone] = cost + back.cost[node, other]
                    ends[node, zone, 0], ends[node, zone, 1] = slot, other
                other, work = other - 1, work + 1
    return work


@kernel
def trace(ahead: Labels, back: Labels, meetings: Ints, table: RouteTable) -> int:
    """A route for each row of a node and two slots. Returns the width that the table needs, and
    leaves out the routes for which it is too narrow."""
    nodes, width = len(ahead.held), 2
    for row in range(len(meetings)):
        before = after = 0
        for writing in range(2):
            node, slot, place = meetings[row, 0], meetings[row, 1], 0
            while node:
                if writing:
                    table[row, before - place] = np.int16(node)
                slot, node = divmod(ahead.parts[node, slot, PARENT], nodes)
                place += 1
            before, node, slot, after = place, meetings[row, 0], meetings[row, 2], 0
            while node:
                if writing:
                    table[row, before + after] = np.int16(node)
                slot, node = divmod(back.parts[node, slot, PARENT], nodes)
                after += 1
            width = max(width, before + after + 1)
            if before + after >= table.shape[1]:
                break
    return width
