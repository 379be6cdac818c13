"""Frozen problem objects. In a subproblem node 0 is the depot, and customers are 1..n."""

from qvrp.problem.arrays import Route
from qvrp.problem.fleet import VehicleType
from qvrp.problem.instance import MAX_NODES, Instance
from qvrp.problem.pricing import PricingProblem
from qvrp.problem.selection import SelectionProblem
from qvrp.problem.separation import CutForm, SeparationProblem
from qvrp.problem.solution import Solution

__all__ = [
    "MAX_NODES",
    "CutForm",
    "Instance",
    "PricingProblem",
    "Route",
    "SelectionProblem",
    "SeparationProblem",
    "Solution",
    "VehicleType",
]
