"""Instance, solution and result files, in and out."""

from qvrp.formats.reading import read
from qvrp.formats.solutions import Routes, as_solution, read_result, read_solution
from qvrp.formats.writing import write

__all__ = ["Routes", "as_solution", "read", "read_result", "read_solution", "write"]
