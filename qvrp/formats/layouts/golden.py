"""The layout for mixed fleets of Golden, Assad, Levy and Gheysens, and of Taillard."""

import numpy as np

from qvrp.formats.distances import Rounding
from qvrp.formats.draft import Draft, check_size
from qvrp.formats.layouts.rows import Row, check_numbering, planar_draft
from qvrp.problem import VehicleType
from qvrp.runtime.errors import InputError

_TYPE = ("capacity", "fixed cost", "cost per distance", "least number", "largest number")


def recognises(start: list[Row]) -> bool:
    shape = [len(row.words) for row in start[:2]]
    return shape == [1, 4] and start[0].numeric and start[1].numeric


def parse(rows: list[Row], rounding: Rounding | None) -> Draft:
    customers = _count(rows[0], "the number of customers")
    check_size(customers + 1, f"line {rows[0].line}: there are {customers + 1} nodes")
    nodes, rest = rows[1 : customers + 2], rows[customers + 2 :]
    table = np.array([row.numbers("the node number", "x", "y", "the demand") for row in nodes])
    check_numbering(nodes)
    if not rest:
        raise InputError(f"the file ends before its {customers} customers and the vehicle types")
    if (types := _count(rest[0], "the number of vehicle types")) != len(rest) - 1:
        raise InputError(
            f"line {rest[0].line} announces {types} vehicle types, but {len(rest) - 1} lines follow"
        )
    draft = planar_draft(nodes, table[:, 1:3].tolist(), table[:, 3].tolist(), rounding)
    draft.fleet = tuple(_vehicle_type(row, alone=types == 1) for row in rest[1:])
    draft.min_vehicles = rest[1].whole(rest[1].numbers(*_TYPE)[3], "the least number")
    return draft


def _count(row: Row, name: str) -> int:
    return row.whole(row.numbers(name)[0], name, 1)


def _vehicle_type(row: Row, alone: bool) -> VehicleType:
    capacity, fixed, rate, least, most = row.numbers(*_TYPE)
    if least and not alone:
        raise InputError(
            f"line {row.line} states a least number of vehicles of one type, "
            "which qvrp does not model"
        )
    count = row.whole(most, "the largest number")
    return row.vehicle_type(capacity=capacity, fixed_cost=fixed, distance_cost=rate, count=count)
