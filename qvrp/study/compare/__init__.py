"""Back ends side by side, with controls, seeds and intervals."""

from qvrp.study.compare.api import compare

__all__ = ["compare"]
