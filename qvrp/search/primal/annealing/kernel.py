"""The moves, and which of them are accepted."""

import math

import numpy as np

from qvrp.native.compiled import inlined, kernel
from qvrp.search.primal.annealing.layout import BEST, PRICE, Plan, Records, Terrain, Walk
from qvrp.search.primal.annealing.plans import (
    below,
    copy_touched,
    dissolve,
    overload,
    refresh,
    touch,
    uniform,
)
from qvrp.search.primal.annealing.recreate import recreate
from qvrp.search.primal.annealing.ruin import ruin

_OVERLOADED = 0.7  # the share of the time that the accepted plan should be
# So many moves in a row begin among the same few customers, whose arcs then stay in the cache.
_STAY, _DISTRICT = 250, 25
_SCATTERED = 300  # customers, up to which all arcs do anyway
_GAIN = 1 - 1e-10  # past the rounding of sums


@kernel
def anneal(
    terrain: Terrain,
    walk: Walk,
    records: Records,
    moves: int,
    heat: float,
    cooling: float,
    steering: float,
) -> None:
    """Go on from the plan's ``after``. Only a plan that is a solution can be the best.

    Overload has a price, which is steered so that some accepted plans have none. Tight packings
    cannot be rearranged otherwise. But vehicles that lack room for all loads together are a trap.
    """
    plan, accepted, figures, random = walk.plan, records.accepted, walk.figures, walk.random
    cost, excess = _begin(terrain, walk)
    copy_touched(walk, plan, accepted)
    customers, demand, centre = len(terrain.loads) - 1, terrain.loads.sum(), 0
    for move in range(moves):
        allowance = terrain.absence * plan.absent[0] - heat * math.log(uniform(random))
        seed = 1 + below(random, customers)
        if customers > _SCATTERED:
            centre = centre if move % _STAY else seed
            seed = terrain.near[centre, below(random, _DISTRICT)]
        ruin(terrain, walk, seed)
        rise, more = _change(terrain, walk, accepted)
        # A broken route may yet be mended, and with a choice of kinds any may get cheaper.
        is_open = rise == np.inf or len(plan.used) > 1
        taken = recreate(
            terrain, walk, np.inf if is_open else allowance - rise - figures[PRICE] * more
        )
        if taken:
            rise, more = _change(terrain, walk, accepted)
            taken = rise + figures[PRICE] * more + terrain.absence * plan.absent[0] < allowance
            taken = taken and _room(terrain, plan) >= min(_room(terrain, accepted), demand)
            if not (excess + more or plan.absent[0]) and cost + rise < figures[BEST] * _GAIN:
                rise = _keep_if_best(walk, records) - cost
        if taken:
            cost, excess = cost + rise, excess + more
        copy_touched(walk, plan if taken else accepted, accepted if taken else plan)
        heat *= cooling
        steered = figures[PRICE] * (1 + steering * ((excess > 0) - _OVERLOADED))
        figures[PRICE] = min(max(steered, terrain.least_price), 1e6 * terrain.least_price)


@inlined
def _begin(terrain: Terrain, walk: Walk) -> tuple[float, int]:
    """The plan's cost and overload, once its infeasible routes are dissolved."""
    plan, nodes = walk.plan, len(terrain.loads)
    cost, excess = 0.0, 0
    for route in range(len(plan.size)):
        touch(walk, route)
        while True:
            refresh(terrain, walk, route, plan.kind[route])
            if plan.cost[route] < np.inf:
                break
            dissolve(plan, nodes + route)
        cost, excess = cost + plan.cost[route], excess + overload(terrain, plan, route)
    return cost, excess


@inlined
def _change(terrain: Terrain, walk: Walk, accepted: Plan) -> tuple[float, int]:
    """In cost and overload, from the accepted plan."""
    rise, more = 0.0, 0
    for place in range(1, walk.touched[0] + 1):
        route = walk.touched[place]
        rise += walk.plan.cost[route] - accepted.cost[route]
        more += overload(terrain, walk.plan, route) - overload(terrain, accepted, route)
    return rise, more


@inlined
def _room(terrain: Terrain, plan: Plan) -> float:
    room = 0.0
    for kind in range(len(plan.used)):
        room += plan.used[kind] * float(terrain.capacity[kind])
    return room


@inlined
def _keep_if_best(walk: Walk, records: Records) -> float:
    """The plan's cost, summed anew: a running sum is lost once a huge arc has been in it."""
    plan, cost = walk.plan, walk.plan.arc.sum()
    if cost < walk.figures[BEST]:
        walk.figures[BEST] = cost
        for node in range(len(plan.after)):
            records.best_after[node] = plan.after[node]
        for route in range(len(plan.kind)):
            records.best_kind[route] = plan.kind[route]
    return float(cost)
