"""Frozen problem objects. Node 0 is the depot, and customers are 1..n."""

from qvrp.problem.arrays import Route
from qvrp.problem.instance import MAX_NODES, Instance
from qvrp.problem.pricing import PricingProblem
from qvrp.problem.separation import CutForm, SeparationProblem
from qvrp.problem.solution import Solution

__all__ = [
    "MAX_NODES",
    "CutForm",
    "Instance",
    "PricingProblem",
    "Route",
    "SeparationProblem",
    "Solution",
]
