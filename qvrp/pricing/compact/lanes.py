"""The one or two resources that compact labeling keeps to, in whole numbers.

Legs and openings are rounded down and closings up, so no route is lost.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from qvrp.pricing.compact.sweep import CELLS, Way, Whole
from qvrp.pricing.directions import resources_of, stops_within
from qvrp.pricing.resources import Resource
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Bools, Ints

CLASSES = 16  # of the second resource, within a node's own window
_BITS = 28  # of a span, so that the sum of two levels and a leg fits a word
_MOST_TICKS = 2**14  # an axis with an arc shorter than this share of it takes too many turns
_LEAST_TURNS = 64  # of a node; with fewer, too many candidates meet in one
_LONG_ROUTE = 20  # stops
_LOOSE = 3  # windows that allow so many times the stops that the load does say little
_HEADS_AT_ONCE = 256  # so that the indices of all arcs are never in memory together


class Lane(NamedTuple):
    """A resource, from 0 in both directions."""

    resource: Resource
    scale: float
    windows: Ints  # [direction, opening or closing, node]
    total: int

    @classmethod
    def of(cls, resource: Resource, nodes: int) -> Self:
        resource = (resource.plain or resource)._replace(source=resource.source)
        scale, sides = 2.0 ** min(_BITS - math.frexp(resource.span)[1], 900), []
        for side in (resource, resource.mirrored()):
            opens = side.opens.reshape(-1, nodes).min(axis=0) - side.start
            closes = side.closes.reshape(-1, nodes).max(axis=0) - side.start
            opens[0] = 0
            opens, closes = (
                np.clip(x, -2 / scale, 2**_BITS / scale) * scale for x in (opens, closes)
            )
            sides.append([np.floor(opens.clip(0)), np.floor(closes) + 1])
        total = (resource.total - resource.start - resource.mirrored().start) * scale
        return cls(resource, scale, np.array(sides, np.int64), math.floor(total) + 2)

    def legs(self, problem: PricingProblem, tails: Ints, heads: Ints) -> Whole:
        legs = np.minimum(self.resource.legs(problem, tails, heads), 2 ** (_BITS + 1) / self.scale)
        return np.asarray(legs * self.scale).astype(np.int32)


class Lanes(NamedTuple):
    """Those of one vehicle type. Labels are ordered by the ``axis``."""

    axis: Lane
    second: Lane | None
    shortest: Ints  # [direction, node]: the least leg from another customer
    long: bool  # whether routes are so long that the axis alone should come first

    @classmethod
    def of(cls, problem: PricingProblem) -> Self | None:
        """None if every resource has an arc that uses next to nothing of it."""
        nodes, (binding, spare, _) = np.arange(len(problem.demands)), resources_of(problem)
        kept = sorted(binding, key=lambda one: not one.timed)[:2]
        stops = [stops_within(problem, one) for one in kept]
        long = min(stops, default=0) > _LONG_ROUTE
        # Loads are the better axis, as few values of them occur. But a relaxation needs windows.
        if not (long and stops[0] < _LOOSE * stops[-1]):
            kept.reverse()
        lanes = [Lane.of(one, len(nodes)) for one in kept + spare]
        for axis in lanes:
            legs = np.where(problem.allowed, axis.legs(problem, nodes[:, None], nodes), 2**_BITS)
            legs[0] = legs[:, 0] = 2**_BITS
            if int(legs.min()) * _MOST_TICKS > axis.total:
                second = next((one for one in lanes[: len(kept)] if one is not axis), None)
                shortest = np.array([legs.min(axis=0), legs.min(axis=1)], np.int64)
                return cls(axis, second, shortest, long)
        return None

    def way(self, problem: PricingProblem, arcs: Bools, side: int) -> Way:
        """Over these arcs, forwards or on ``side`` 1 backwards."""
        into, parts = (arcs if side else arcs.T).copy(), []
        into[0] = False
        for start in range(0, len(into), _HEADS_AT_ONCE):
            heads, tails = np.divmod(
                np.flatnonzero(into[start : start + _HEADS_AT_ONCE]), len(into)
            )
            ends = (heads + start, tails) if side else (tails, heads + start)
            legs = self.axis.legs(problem, *ends)
            uses = self.second.legs(problem, *ends) if self.second else 0 * legs
            parts.append((tails.astype(np.int16), legs, uses, problem.arc_costs[ends]))
        windows, top = self.axis.windows[side], int(self.axis.windows[side, 1].max(initial=1))
        use_windows = self.second.windows[side] if self.second else 0 * windows
        shifts = np.frexp((use_windows[1] - use_windows[0]).clip(0) // CLASSES)[1]
        strides = self.shortest[side].clip(max=max(1, top // _LEAST_TURNS))
        tick = int(strides.min())
        tail, leg, use, cost = map(np.concatenate, zip(*parts, strict=True))
        return Way(
            first=np.append(0, into.sum(axis=1).cumsum()),
            tail=tail,
            leg=leg,
            use=use,
            cost=cost,
            limits=np.column_stack([*windows, *use_windows, shifts, strides // tick * tick]),
            top=top,
            tick=tick,
            cell_shift=((top + 1) // CELLS).bit_length(),
        )
