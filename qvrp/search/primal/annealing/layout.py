"""The arrays of ruin and recreate."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.problem.arrays import Bools, Floats, Ints

Links = NDArray[np.uint32]
Random = NDArray[np.uint64]


class Terrain(NamedTuple):
    """By kind, which is a vehicle type in use. ``legs`` and ``lengths`` are empty where nothing
    limits them."""

    types: Annotated[Ints, 1]
    costs: Floats
    alone: Floats  # [kind, customer]: of a route to it alone; infinite if that is infeasible
    capacity: Ints
    counts: Ints
    legs: Floats
    earliest: Floats
    latest: Floats  # that of the depot bounds the return
    lengths: Floats
    longest: Floats
    loads: Ints
    near: Links  # [customer]: itself and then its nearest
    reach: Floats  # of each of those: a detour under this ends the search for a place
    routes: int  # at most
    absence: float  # what a customer costs that no route takes
    least_price: float


class Plan(NamedTuple):
    """A route is a ring through a depot node of its own. Those come after the customers."""

    after: Links
    before: Links
    route_of: NDArray[np.int32]  # -1 if absent
    arc: Floats  # the cost of going on
    early: Floats  # at a depot node, of the departure,
    late: Floats  # and of the return
    kind: Links  # this and the next four are by route
    size: Ints
    load: Ints
    length: Floats
    cost: Floats  # infinite if the route is infeasible
    used: Ints  # [kind]
    absent: Links  # their number, and then the customers


class Walk(NamedTuple):
    plan: Plan
    touched: Links  # the routes that a move has changed: their number, and then each
    is_touched: Bools
    keys: Floats  # [customer]: scratch
    figures: Floats  # indexed by the names below
    random: Random


class Records(NamedTuple):
    accepted: Plan
    best_after: Links
    best_kind: Links


#: The price of a unit of overload, the best cost, and the places looked at.
PRICE, BEST, LOOKS = range(3)
