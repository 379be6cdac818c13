"""Load, time and distance in one form, and the choice of the one that the buckets follow."""

import math
from typing import NamedTuple

import numpy as np

from qvrp.pricing.kernels.buckets import OVERLAP, SHORT
from qvrp.pricing.kernels.layout import Axis, Others
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.problem.resources import Timing

MOST_BUCKETS = 64

# A cycle of arcs that use less than this share, for each customer, could be driven almost for ever.
_TINY_LEG = 0.1


class Resource(NamedTuple):
    """A use begins at ``start``, becomes max(use + leg, opens) and may not pass ``closes``.

    The uses of a route's two halves, where they meet, sum to at most ``total``.
    """

    legs: Floats
    opens: Floats
    closes: Floats
    start: float
    total: float
    ordered: bool = True  # whether the use depends on the order of the visits

    @property
    def timed(self) -> bool:
        return self.total == 0 and (self.start < 0 or self.closes[0] > 0)

    @property
    def span(self) -> float:
        return float(self.closes[0] - self.start)

    def mirrored(self) -> "Resource":
        """For paths that grow backwards from the route's end. Time then runs negative."""
        if not self.timed:
            return self._replace(legs=self.legs.T)
        return Resource(self.legs.T, -self.closes, -self.opens, -self.closes[0], 0.0)


class Direction(NamedTuple):
    main: Resource
    axis: Axis
    others: Others
    tails: Ints  # [head]: all nodes, the short arcs' tails first and otherwise the nearest


class Resources:
    """Those of one vehicle type. They do not depend on the duals or on the node."""

    def __init__(self, problem: PricingProblem) -> None:
        found, timing = [_load(problem)], problem.timing
        if timing is not None and timing.has_windows:
            found.append(_time(timing))
        elif timing is not None and timing.max_duration is not None:
            legs = (timing.legs + timing.legs.T) / 2 if timing.symmetric else timing.legs
            found.append(_additive(legs, timing.max_duration))
        if problem.mileage is not None:
            found.append(_additive(problem.mileage.legs, problem.mileage.limit))
        main = min(found, key=_stops)
        if problem.demands.sum() <= problem.capacity:
            del found[0]
        others = [resource for resource in found if resource is not main]
        duration: tuple[list[Resource], list[Resource]] = [], []
        if timing is not None and timing.has_windows and timing.max_duration is not None:
            duration = _duration(timing, timing.max_duration)

        between = np.where(np.eye(len(main.legs), dtype=np.bool_), np.inf, main.legs)
        shortest = np.minimum(between[1:, 1:].min(axis=0), between[1:, 1:].min(axis=1))
        #: The customers that a path never forgets.
        self.remembered: Bools = np.append(False, shortest <= _TINY_LEG * main.span / len(between))
        #: Whether a search that ignores the other resources would be far off.
        self.others_bind = any(resource.timed for resource in others)
        axis = _axis(main, float(shortest.min()))
        self.forward = Direction(
            main,
            axis,
            _others(others + duration[0], main, bool(duration[0])),
            _tails(problem.arc_costs, main.legs, axis),
        )
        mirrored = [resource.mirrored() for resource in others]
        self.backward = Direction(
            main.mirrored(),
            axis._replace(origin=axis.opposite_origin, opposite_origin=axis.origin),
            _others(mirrored + duration[1], main, bool(duration[1])),
            _tails(problem.arc_costs.T, main.legs.T, axis),
        )
        self.none = _others([], main, False)


def _load(problem: PricingProblem) -> Resource:
    """Half of a demand is taken on arrival and half on leaving, so both directions are alike."""
    loads, capacity = problem.demands.astype(float), float(problem.capacity)
    weightless = (loads == 0) & (np.arange(len(loads)) > 0)
    unit = float(weightless.sum() + 1)
    if capacity * unit < 2**50:  # together they weigh less than a unit, and yet move a path on
        loads, capacity = loads * unit + weightless, capacity * unit + unit - 1
    capacity = min(capacity, float(loads.sum()))
    legs = (loads[:, None] + loads) / 2
    return Resource(legs, np.zeros(len(loads)), capacity - loads / 2, 0.0, capacity, False)


def _additive(legs: Floats, limit: float) -> Resource:
    limit = min(limit, _longest_tour(legs))
    return Resource(legs, np.zeros(len(legs)), np.full(len(legs), limit), 0.0, limit)


def _time(timing: Timing) -> Resource:
    """Counted from the first departure, up to a horizon that no route needs to pass."""
    opens, closes = (moments - timing.earliest[0] for moments in (timing.earliest, timing.latest))
    opens = np.maximum(opens, 0.0)
    closes[0] = np.inf if timing.closing is None else timing.closing - timing.earliest[0]
    horizon = min(closes[0], opens.max() + _longest_tour(timing.legs))
    return Resource(timing.legs, opens, np.minimum(closes, max(horizon, 1e-300)), 0.0, 0.0)


def _duration(timing: Timing, limit: float) -> tuple[list[Resource], list[Resource]]:
    """The two coupled resources, forwards and backwards."""
    time, busy = _time(timing), _additive(timing.legs, limit)._replace(total=limit)
    departure = min(float(timing.latest[0] - timing.earliest[0]), time.span)
    return (
        [busy, time._replace(start=-departure, total=limit)],
        [busy._replace(legs=busy.legs.T), time.mirrored()._replace(start=0.0, total=limit)],
    )


def _longest_tour(legs: Floats) -> float:
    return float(legs.max(axis=1, where=legs < np.inf, initial=0.0).sum()) * (1 + 1e-9)


def _stops(resource: Resource) -> float:
    """About how many stops a route can make before this resource ends it."""
    legs = resource.legs[1:, 1:]
    if resource.ordered:
        legs = np.sort(legs, axis=0)[min(3, len(legs) - 1)]
    typical = float(np.minimum(legs, resource.span).mean())
    if not typical:
        return math.inf
    width = float((resource.closes - resource.opens).mean()) / resource.span
    return resource.span / typical * (max(0.3, 0.8 * width) if resource.timed else 1.0)


def _axis(main: Resource, shortest: float) -> Axis:
    """Buckets just narrower than the shortest arc, unless there would be too many."""
    span = main.span or 1.0
    buckets = 2 * max(
        1, math.ceil(min(0.505 * span / max(shortest, span / 1000), MOST_BUCKETS / 2))
    )
    width = span * (1 + OVERLAP) / buckets
    short = bool(min(shortest, main.legs[0, 1:].min(), main.legs[1:, 0].min()) <= width * SHORT)
    opposite = main.mirrored().start
    return Axis(0.0, float(opposite), main.total, width, 1 / width, buckets, short, main.ordered)


def _tails(costs: Floats, legs: Floats, axis: Axis) -> Ints:
    return np.lexsort((costs.T, axis.width * SHORT < legs.T))


def _others(resources: list[Resource], main: Resource, coupled: bool) -> Others:
    def stacked(field: str) -> Floats:
        shape = np.shape(getattr(main, field))
        columns = np.array([getattr(one, field) for one in resources], float).reshape(-1, *shape)
        return np.ascontiguousarray(np.moveaxis(columns, 0, -1))

    legs, opens, closes, start, total = map(stacked, Others._fields[:-1])
    return Others(legs, opens, closes, start, total, coupled)
