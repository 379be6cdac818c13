"""Checks QUBO models against CP-SAT: proved, refuted with a counterexample, or undecided."""

from qvrp.study.validate.run import validate

__all__ = ["validate"]
