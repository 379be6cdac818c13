"""The arrays of ruin and recreate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable


class Terrain(NamedTuple):
    """One vehicle type. ``legs`` and ``lengths`` are empty where nothing limits them."""

    costs: Floats
    near: NDArray[np.int16]  # [customer]: itself and then its nearest
    loads: Ints
    capacity: int
    legs: Floats
    earliest: Floats
    latest: Floats  # that of the depot bounds the return
    lengths: Floats
    longest: float
    absence: float  # what a customer costs that no route takes
    least_price: float


class Plan(NamedTuple):
    stops: RouteTable
    size: Ints
    absent: Ints  # their number, and then the customers


class Ledger(NamedTuple):
    """What follows from a plan, by route."""

    load: Ints
    cost: Floats  # infinite if the route is infeasible
    length: Floats
    early: Floats  # [route, position]
    late: Floats
    route_of: Ints  # [customer]; -1 if absent
    touched: Bools
    keys: Floats  # [customer]: scratch


class Walk(NamedTuple):
    plan: Plan
    accepted: Plan
    best: Plan
    ledger: Ledger
    figures: Floats  # indexed by the names below
    random: NDArray[np.uint64]


#: The accepted plan's cost and overload, the price of a unit of overload, and the best cost.
COST, OVERLOAD, PRICE, BEST = range(4)
