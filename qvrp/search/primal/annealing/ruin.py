"""Take strings out of a few routes, and now and then make a change that no insertion would."""

from qvrp.native.compiled import inlined
from qvrp.search.primal.annealing.layout import Plan, Terrain, Walk
from qvrp.search.primal.annealing.plans import (
    below,
    dissolve,
    overload,
    refresh,
    spare_route,
    take_out,
    touch,
    uniform,
)

_REMOVED = 10  # customers in a move, on average
_LONGEST_STRING = 10
# The shares of the moves that exchange two routes' ends, start a route, and change a route's kind.
_EXCHANGE, _START, _CHANGE = 0.15, 0.04, 0.15


@inlined
def ruin(terrain: Terrain, walk: Walk, seed: int) -> None:
    plan, random, nodes = walk.plan, walk.random, len(terrain.loads)
    longest = min(_LONGEST_STRING, (nodes - 1) / max(plan.used.sum(), 1))
    strings = 1 + below(random, 4 * _REMOVED / (1 + longest) - 1)
    gap, other_gap = 0, 0
    for rank in range(terrain.near.shape[1]):
        customer = terrain.near[seed, rank]
        route = plan.route_of[customer]
        if route >= 0 and not walk.is_touched[route]:
            touch(walk, route)
            last = _take_string(terrain, walk, customer, longest)
            gap, other_gap = gap or last, other_gap or (last if gap else 0)
            if walk.touched[0] == strings:
                break
    if gap:
        _upset(terrain, walk, gap, other_gap)
    for place in range(1, walk.touched[0] + 1):
        route = walk.touched[place]
        refresh(terrain, walk, route, plan.kind[route])
    if plan.route_of[gap] >= 0 and len(plan.used) > 1 and uniform(random) < _CHANGE:
        _change_kind(terrain, walk, gap)


@inlined
def _take_string(terrain: Terrain, walk: Walk, customer: int, longest: float) -> int:
    """Some strings keep their middle. Returns the node before the gap."""
    plan, random, nodes = walk.plan, walk.random, len(terrain.loads)
    size = plan.size[plan.route_of[customer]]
    taken, spared = min(1 + below(random, min(size, longest)), size), 0
    if 1 < taken < size and uniform(random) < 0.5:
        spared = 1 + below(random, size - taken)
    first, last, backwards = customer, customer, below(random, taken + spared)
    for grown in range(taken + spared - 1):
        if plan.after[last] >= nodes or (grown < backwards and plan.before[first] < nodes):
            first = plan.before[first]
        else:
            last = plan.after[last]
    gap, middle = plan.before[first], 1 + below(random, taken - 1)
    for place in range(taken + spared):
        if not middle <= place < middle + spared:
            take_out(plan, first)
        first = plan.after[first]
    return int(gap)


@inlined
def _upset(terrain: Terrain, walk: Walk, gap: int, other_gap: int) -> None:
    """Perhaps let two routes exchange what follows their gaps, or start a route."""
    plan, random, nodes, lot = walk.plan, walk.random, len(terrain.loads), uniform(walk.random)
    if lot < _EXCHANGE and other_gap:
        cut = other_gap
        if not len(terrain.legs) and uniform(random) < 0.5:
            _turn_round(plan, other_gap)
            cut = plan.before[other_gap]
        plan.after[gap], plan.after[cut] = plan.after[cut], plan.after[gap]
    elif lot > 1 - _START * min(len(plan.used), 3):
        route, kind = spare_route(plan), below(random, len(plan.used))
        if route < 0 or plan.used[kind] >= terrain.counts[kind]:
            return
        plan.kind[route], depot = kind, nodes + route
        if uniform(random) < 0.4:
            plan.after[depot], plan.after[gap] = plan.after[gap], depot
        else:
            _dissolve_smaller(terrain, walk, terrain.capacity[kind])
            customer = plan.absent[plan.absent[0]]
            plan.after[depot], plan.after[customer] = customer, depot
            plan.absent[0] -= 1
        touch(walk, route)


@inlined
def _dissolve_smaller(terrain: Terrain, walk: Walk, capacity: int) -> None:
    """A large vehicle pays only in the place of several small ones."""
    plan, nodes, room = walk.plan, len(terrain.loads), capacity
    for place in range(1, walk.touched[0] + 1):
        route = walk.touched[place]
        if terrain.capacity[plan.kind[route]] < capacity and plan.load[route] <= room:
            room -= plan.load[route]
            dissolve(plan, nodes + route)


@inlined
def _turn_round(plan: Plan, start: int) -> None:
    node = start
    while True:
        following = plan.after[node]
        plan.after[node], plan.before[node] = plan.before[node], following
        if following == start:
            break
        node = following


@inlined
def _change_kind(terrain: Terrain, walk: Walk, gap: int) -> None:
    """If none of the new kind is left, a route of that kind gets the old one."""
    plan, nodes, routes = walk.plan, len(terrain.loads), len(walk.plan.size)
    route, kinds = plan.route_of[gap], len(plan.used)
    old = plan.kind[route]
    new = (old + 1 + below(walk.random, kinds - 1)) % kinds
    while plan.size[route]:
        short = plan.used[new] >= terrain.counts[new]
        other = below(walk.random, routes)
        while short and not (plan.size[other] and plan.kind[other] == new):
            other = (other + 1) % routes
        touch(walk, route)
        plan.used[plan.kind[route]] -= 1
        plan.used[new] += 1
        plan.kind[route] = new
        while overload(terrain, plan, route):
            customer = plan.after[gap] if plan.after[gap] < nodes else gap
            gap = plan.before[customer]
            take_out(plan, customer)
            plan.load[route] -= terrain.loads[customer]
        refresh(terrain, walk, route, new)
        if not short:
            break
        route, new, gap = other, old, nodes + other
