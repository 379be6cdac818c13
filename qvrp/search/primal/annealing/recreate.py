"""Put each absent customer in its cheapest place, and give each changed route its cheapest kind."""

import numpy as np

from qvrp.native.compiled import inlined
from qvrp.search.primal.annealing.layout import LOOKS, PRICE, Terrain, Walk
from qvrp.search.primal.annealing.plans import (
    below,
    overload,
    refresh,
    site,
    spare_route,
    touch,
    uniform,
)

_BLINK = 0.01  # the chance of overlooking a place
_OTHER_ROUTES = 12


@inlined
def recreate(terrain: Terrain, walk: Walk, allowance: float) -> bool:
    """It gives up once the insertions have cost more than the ``allowance``."""
    plan, absent = walk.plan, walk.plan.absent
    _sort_absent(terrain, walk)
    count, absent[0] = absent[0], 0
    for index in range(1, count + 1):
        customer = absent[index]
        detour, tail = _cheapest_place(terrain, walk, customer)
        kind = -1
        for k in range(len(plan.used)):
            if terrain.alone[k, customer] < detour and plan.used[k] < terrain.counts[k]:
                spare = spare_route(plan)
                if spare >= 0:
                    detour, tail, kind = terrain.alone[k, customer], len(terrain.loads) + spare, k
        if not tail:
            absent[0] += 1
            absent[absent[0]] = customer
        elif (allowance := allowance - detour) < 0:
            return False
        else:
            _insert(terrain, walk, customer, tail, kind)
    for place in range(1, walk.touched[0] + 1 if len(plan.used) > 1 else 0):
        _choose_kind(terrain, walk, walk.touched[place])
    return True


@inlined
def _sort_absent(terrain: Terrain, walk: Walk) -> None:
    """The heavy, far or near first, or by lot."""
    absent, keys, order = walk.plan.absent, walk.keys, 11 * uniform(walk.random)
    for index in range(1, absent[0] + 1):
        customer, place = absent[index], index
        key = -terrain.loads[customer] if order < 8 else terrain.alone[0, customer] * (order - 10)
        keys[customer] = uniform(walk.random) if order < 4 else key
        while place > 1 and keys[absent[place - 1]] > keys[customer]:
            absent[place], place = absent[place - 1], place - 1
        absent[place] = customer


@inlined
def _cheapest_place(terrain: Terrain, walk: Walk, customer: int) -> tuple[float, int]:
    """What it costs, and the node before it or 0.

    It looks beside the nearest customers, and at both ends of the touched routes and a few others.
    So a move takes no longer on a large instance.
    """
    plan, nodes, routes = walk.plan, len(terrain.loads), len(walk.plan.size)
    found, looks = (np.inf, 0), 0
    for rank in range(1, terrain.near.shape[1]):
        if found[0] < terrain.reach[customer, rank]:
            break
        found, looks = _beside(terrain, walk, customer, terrain.near[customer, rank], found), rank
    touched, route = walk.touched[0], below(walk.random, routes)
    ends = touched + min(routes, _OTHER_ROUTES)
    for place in range(ends):
        route = route + 1 if route + 1 < routes else 0
        chosen = walk.touched[place + 1] if place < touched else route
        if plan.size[chosen]:
            found = _beside(terrain, walk, customer, nodes + chosen, found)
    walk.figures[LOOKS] += looks + ends
    return found


@inlined
def _beside(
    terrain: Terrain, walk: Walk, customer: int, node: int, found: tuple[float, int]
) -> tuple[float, int]:
    """The best of what was ``found`` and the places on either side of the node."""
    plan, load = walk.plan, terrain.loads[customer]
    route = plan.route_of[np.uint32(node)]
    own = np.uint32(max(route, 0))
    k, costs, legs, lengths = plan.kind[own], terrain.costs, terrain.legs, terrain.lengths
    excess = plan.load[own] + load - terrain.capacity[k]
    charge = walk.figures[PRICE] * min(max(excess, 0), load)
    is_open = (route >= 0) & (4 * excess <= terrain.capacity[k])
    for side in range(2):
        tail = plan.before[np.uint32(node)] if side else np.uint32(node)
        head = plan.after[tail]
        here, there = site(terrain, tail), site(terrain, head)
        detour = costs[k, here, customer] + costs[k, customer, there] - plan.arc[tail] + charge
        # One branch for all that mostly fails, since the processor cannot foresee any of it.
        hopeful = is_open & (detour < found[0])
        if len(legs):
            hopeful &= plan.early[tail] <= terrain.latest[k, customer]
            hopeful &= plan.late[head] >= terrain.earliest[k, customer]
        if not hopeful:
            continue
        if len(legs):
            start = max(plan.early[tail] + legs[k, here, customer], terrain.earliest[k, customer])
            if start > min(terrain.latest[k, customer], plan.late[head] - legs[k, customer, there]):
                continue
        if len(lengths):
            more = lengths[k, here, customer] + lengths[k, customer, there]
            if plan.length[route] + more - lengths[k, here, there] > terrain.longest[k]:
                continue
        if uniform(walk.random) > _BLINK:
            found = detour, int(tail)
    return found


@inlined
def _insert(terrain: Terrain, walk: Walk, customer: int, tail: int, kind: int) -> None:
    """``kind`` is that of a new route, and else -1."""
    plan, nodes = walk.plan, len(terrain.loads)
    route, head = plan.route_of[tail], plan.after[tail]
    k, here, there = plan.kind[route], site(terrain, tail), site(terrain, head)
    touch(walk, route)
    plan.after[tail], plan.after[customer] = customer, head
    if kind >= 0 or len(terrain.lengths) or plan.cost[route] == np.inf:
        refresh(terrain, walk, route, kind if kind >= 0 else k)
        return
    plan.before[head], plan.before[customer], plan.route_of[customer] = customer, tail, route
    inward, outward = terrain.costs[k, here, customer], terrain.costs[k, customer, there]
    plan.cost[route] += inward + outward - plan.arc[tail]
    plan.arc[tail], plan.arc[customer] = inward, outward
    plan.size[route] += 1
    plan.load[route] += terrain.loads[customer]
    node = customer
    while len(terrain.legs) and node < nodes:
        last = plan.before[node]
        moment = plan.early[last] + terrain.legs[k, site(terrain, last), node]
        moment = max(moment, terrain.earliest[k, node])
        if moment == plan.early[node] and node != customer:
            break
        plan.early[node], node = moment, plan.after[node]
    node = customer
    while len(terrain.legs) and node < nodes:
        following = plan.after[node]
        moment = plan.late[following] - terrain.legs[k, node, site(terrain, following)]
        moment = min(moment, terrain.latest[k, node])
        if moment == plan.late[node] and node != customer:
            break
        plan.late[node], node = moment, plan.before[node]


@inlined
def _choose_kind(terrain: Terrain, walk: Walk, route: int) -> None:
    plan, price = walk.plan, walk.figures[PRICE]
    own = best = plan.kind[route]
    least = plan.cost[route] + price * overload(terrain, plan, route)
    for kind in range(len(plan.used)):
        cost = price * max(plan.load[route] - terrain.capacity[kind], 0)
        if kind == own or plan.used[kind] >= terrain.counts[kind] or cost >= least:
            continue
        tail = np.uint32(len(terrain.loads) + route)
        for _ in range(plan.size[route] + 1):
            cost += terrain.costs[kind, site(terrain, tail), site(terrain, plan.after[tail])]
            tail = plan.after[tail]
        walk.figures[LOOKS] += plan.size[route] // 2
        if cost < least:
            least, best = cost, kind
    while best != plan.kind[route]:
        refresh(terrain, walk, route, best)
        best = best if plan.cost[route] < np.inf else own
