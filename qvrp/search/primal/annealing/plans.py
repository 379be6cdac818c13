"""The steps that keep a plan's figures true."""

from typing import Any

import numpy as np

from qvrp.native.compiled import inlined
from qvrp.search.primal.annealing.layout import LOOKS, Plan, Random, Terrain, Walk


@inlined
def uniform(random: Random) -> float:
    """Above 0 and below 1."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (float(np.int64(random[0] >> np.uint64(24))) + 0.5) / 2.0**40


@inlined
def below(random: Random, limit: float) -> int:
    return int(uniform(random) * limit)


@inlined
def site(terrain: Terrain, node: Any) -> Any:
    """Its place in the matrices. An unsigned index needs no test of its sign."""
    return np.uint32(node if node < len(terrain.loads) else 0)


@inlined
def overload(terrain: Terrain, plan: Plan, route: int) -> int:
    return int(max(plan.load[route] - terrain.capacity[plan.kind[route]], 0))


@inlined
def touch(walk: Walk, route: int) -> None:
    if not walk.is_touched[route]:
        walk.touched[0] += 1
        walk.touched[walk.touched[0]], walk.is_touched[route] = route, True


@inlined
def spare_route(plan: Plan) -> int:
    """-1 if all drive."""
    for route in range(len(plan.size)):
        if not plan.size[route]:
            return route
    return -1


@inlined
def take_out(plan: Plan, customer: int) -> None:
    """Its route is then to be refreshed."""
    tail, head = plan.before[customer], plan.after[customer]
    plan.after[tail], plan.before[head], plan.route_of[customer] = head, tail, -1
    plan.absent[0] += 1
    plan.absent[plan.absent[0]] = customer


@inlined
def dissolve(plan: Plan, depot: int) -> None:
    while plan.after[depot] != depot:
        take_out(plan, plan.after[depot])


@inlined
def refresh(terrain: Terrain, walk: Walk, route: int, kind: int) -> None:
    """Work all out from ``after``, which may lead to any depot node."""
    plan, nodes, k = walk.plan, len(terrain.loads), np.uint32(kind)
    tail = depot = np.uint32(nodes + route)
    size, load, cost, length, moment = 0, 0, 0.0, 0.0, terrain.earliest[k, 0]
    plan.early[depot], plan.late[depot] = moment, terrain.latest[k, 0]
    while True:
        head = plan.after[tail] if plan.after[tail] < nodes else depot
        here, there = site(terrain, tail), site(terrain, head)
        plan.after[tail], plan.before[head], plan.route_of[head] = head, tail, route
        plan.arc[tail] = terrain.costs[k, here, there] if head != tail else 0.0
        cost += plan.arc[tail]
        length += terrain.lengths[k, here, there] if len(terrain.lengths) else 0.0
        if len(terrain.legs):
            moment = max(moment + terrain.legs[k, here, there], terrain.earliest[k, there])
            cost = np.inf if moment > terrain.latest[k, there] else cost
        if head == depot:
            break
        plan.early[head], tail = moment, head
        size, load = size + 1, load + terrain.loads[head]
    while len(terrain.legs) and tail != depot:
        leg = terrain.legs[k, tail, site(terrain, head)]
        plan.late[tail] = min(plan.late[head] - leg, terrain.latest[k, tail])
        head, tail = tail, plan.before[tail]
    plan.used[plan.kind[route]] -= plan.size[route] > 0
    plan.used[k] += size > 0
    plan.kind[route], plan.size[route], plan.load[route], plan.length[route] = k, size, load, length
    plan.cost[route] = 0.0 if not size else np.inf if length > terrain.longest[k] else cost
    walk.figures[LOOKS] += size


@inlined
def copy_touched(walk: Walk, source: Plan, target: Plan) -> None:
    first_depot = len(source.after) - len(source.size)
    for place in range(1, walk.touched[0] + 1):
        route = walk.touched[place]
        node, walk.is_touched[route] = np.uint32(first_depot + route), False
        for _ in range(source.size[route] + 1):
            target.after[node], target.before[node] = source.after[node], source.before[node]
            target.early[node], target.late[node] = source.early[node], source.late[node]
            target.route_of[node], target.arc[node] = route, source.arc[node]
            node = source.after[node]
        target.kind[route], target.size[route] = source.kind[route], source.size[route]
        target.load[route], target.cost[route] = source.load[route], source.cost[route]
        target.length[route] = source.length[route]
    walk.touched[0], target.absent[0] = 0, source.absent[0]
    for place in range(1, source.absent[0] + 1):
        target.absent[place], target.route_of[source.absent[place]] = source.absent[place], -1
    for kind in range(len(source.used)):
        target.used[kind] = source.used[kind]
