"""Instance, solution and result files, in and out."""

from qvrp.formats.reading import read
from qvrp.formats.solutions import read_result, read_solution
from qvrp.formats.writing import write

__all__ = ["read", "read_result", "read_solution", "write"]
