"""Which resource the buckets follow, and how the others are laid out in each direction."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.pricing import resources
from qvrp.pricing.kernels.buckets import OVERLAP, SHORT
from qvrp.pricing.kernels.layout import Axis, Others
from qvrp.pricing.resources import Legs, Pair, Resource
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats

MOST_BUCKETS = 64

# A cycle of arcs that use less than this share, for each customer, could be driven almost for ever.
_TINY_LEG = 0.1
_NEAR = 3  # a route's usual arc is about the shortest but so many into its head
# Windows end a route sooner than the day's length does, by about this much for their mean width.
_WINDOW_WEIGHT, _NARROWEST = 0.8, 0.3
# Where a load binds about as soon, it is the better axis: few values of it occur.
_TIMED_HANDICAP = 1.15
_SPARE_BUCKETS = 1.01  # so that a bucket is just narrower than the shortest arc


class Direction(NamedTuple):
    main: Resource
    first: Floats  # [node]: its lowest level
    axis: Axis
    others: Others  # without their legs,
    legs: list[Legs]  # which these give for the arcs of a graph
    tails: NDArray[np.int16]  # [head]: the short arcs' tails first, and otherwise the nearest


class Resources:
    """Those of one vehicle type. They do not depend on the duals or on the node."""

    def __init__(self, problem: PricingProblem) -> None:
        (binding, spare, pairs), nodes = resources_of(problem), np.arange(len(problem.demands))
        main = min(
            binding[:1] + spare + binding[1:],
            key=lambda one: stops_within(problem, one) * (_TIMED_HANDICAP if one.timed else 1.0),
        )
        others = [resource.plain or resource for resource in binding if resource is not main]
        legs = main.legs(problem, nodes[:, None], nodes)
        between = np.where(np.eye(len(nodes), dtype=np.bool_), np.inf, legs)
        shortest = np.minimum(between[1:, 1:].min(axis=0), between[1:, 1:].min(axis=1))
        timing = problem.timing
        #: [node, window]: those that a visit can use.
        self.windows: Bools = (
            timing.usable_windows if timing else np.ones((len(nodes), 1), np.bool_)
        )
        #: The customers that a path never forgets.
        self.remembered: Bools = np.append(False, shortest <= _TINY_LEG * main.span / len(nodes))
        #: Those that use nothing of the main resource, whose visits it limits only in number.
        self.weightless: Bools = np.zeros(len(nodes), np.bool_)
        if main.plain is not None:
            self.weightless[1:] = main.plain.legs(problem, nodes, nodes)[1:] == 0
        #: Whether a search that ignores the other resources would be far off.
        self.others_bind = any(resource.timed for resource in others) or (
            bool(timing and timing.waiting_cost)
            or any(cargo.pickups is not None for cargo in problem.cargo)
        )
        axis, rate = (
            _axis(main, legs, float(shortest.min())),
            timing.waiting_cost if timing else 0.0,
        )

        def direction(main: Resource, axis: Axis, plain: list[Resource], side: int) -> Direction:
            coupled = plain + [resource for pair in pairs for resource in pair[side]]
            costs, own = (problem.arc_costs, legs) if side else (problem.arc_costs.T, legs.T)
            return Direction(
                main,
                main.opens.reshape(-1, len(nodes)).min(axis=0),
                axis,
                _others(coupled, self.windows.size, len(pairs), rate),
                [resource.legs for resource in coupled],
                np.lexsort((costs, axis.width * SHORT < own)).astype(np.int16),
            )

        turned = axis._replace(origin=axis.opposite_origin, opposite_origin=axis.origin)
        self.forward = direction(main, axis, others, 0)
        self.backward = direction(main.mirrored(), turned, [one.mirrored() for one in others], 1)
        self.none = _others([], 0, 0, 0.0)


def resources_of(problem: PricingProblem) -> tuple[list[Resource], list[Resource], list[Pair]]:
    """Those that must be kept to, those that can only order the buckets, and the pairs."""
    binding, spare, pairs, timing, covered = [], [], [], problem.timing, False
    for cargo in problem.cargo:
        amounts, pickups, capacity = cargo.amounts, cargo.pickups, cargo.capacity
        if pickups is None:
            binding.append(resources.load(amounts, capacity)._replace(source=cargo))
            continue
        sides = (np.array_equal(side, problem.demands) for side in (amounts, pickups))
        covered |= capacity <= problem.capacity and any(sides)
        if both := resources.backhauls(amounts, pickups, capacity, problem.allowed):
            binding.append(both._replace(source=cargo))
        else:
            spare.append(resources.load(amounts + pickups, 2 * capacity)._replace(source=cargo))
            pairs.append(resources.on_board(amounts, pickups, capacity))
    if not covered:
        fits = problem.demands.sum() <= problem.capacity
        (spare if fits else binding).insert(0, resources.load(problem.demands, problem.capacity))
    if timing is not None and timing.has_windows:
        binding.append(resources.time_of_day(timing))
        if timing.max_duration is not None:
            pairs.append(resources.duration(timing, timing.max_duration))
        if timing.waiting_cost:
            pairs.append(resources.waiting(timing))
    elif timing is not None and timing.max_duration is not None:
        binding.append(resources.busy_time(timing, timing.max_duration))
    if problem.mileage is not None:
        binding.append(resources.distance(problem))
    return binding, spare, pairs


def stops_within(problem: PricingProblem, resource: Resource) -> float:
    """About how many stops a route can make before this resource ends it."""
    customers = np.arange(1, len(problem.demands))
    legs = resource.legs(problem, customers[:, None], customers)
    if resource.ordered:
        legs = np.sort(legs, axis=0)[min(_NEAR, len(legs) - 1)]
    typical = float(np.minimum(legs, resource.span).mean())
    if not typical:
        return math.inf
    width = float((resource.closes - resource.opens).mean()) / resource.span
    share = max(_NARROWEST, _WINDOW_WEIGHT * width) if resource.timed else 1.0
    return resource.span / typical * share


def _axis(main: Resource, legs: Floats, shortest: float) -> Axis:
    """Buckets just narrower than the shortest arc, unless there would be too many."""
    span = main.span or 1.0
    wanted = _SPARE_BUCKETS * span / max(shortest, span / MOST_BUCKETS)
    buckets = 2 * max(1, math.ceil(min(wanted, MOST_BUCKETS) / 2))
    width = span * (1 + OVERLAP) / buckets
    short = bool(min(shortest, legs[0, 1:].min(), legs[1:, 0].min()) <= width * SHORT)
    opposite = main.mirrored().start
    return Axis(0.0, float(opposite), main.total, width, 1 / width, buckets, short, main.ordered)


def _others(listed: list[Resource], stops: int, pairs: int, waiting_cost: float) -> Others:
    def by_stop(tables: list[Floats]) -> Floats:
        columns = np.array([np.resize(table, stops) for table in tables], float)
        return np.ascontiguousarray(columns.reshape(len(listed), stops).T)

    return Others(
        legs=np.zeros((0, len(listed))),
        opens=by_stop([resource.opens for resource in listed]),
        closes=by_stop([resource.closes for resource in listed]),
        start=np.array([resource.start for resource in listed], float),
        total=np.array([resource.total for resource in listed], float),
        pairs=pairs,
        waiting_cost=waiting_cost,
    )
