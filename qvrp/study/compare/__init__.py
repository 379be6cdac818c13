"""Back ends side by side, with controls, seeds and intervals."""

from qvrp.study.compare.api import compare
from qvrp.study.compare.result import Comparison

__all__ = ["Comparison", "compare"]
