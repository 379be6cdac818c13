"""The EDGE_WEIGHT_SECTION in each of its nine layouts."""

from collections.abc import Iterator

import numpy as np

from qvrp.formats.numbers import parse_in_bulk, parse_plain
from qvrp.formats.text import quote
from qvrp.formats.vrplib.keywords import ENDLESS
from qvrp.formats.vrplib.scan import Header, Section, rows_of
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

# Whether the numbers fill the lower triangle row by row, and whether the diagonal is among them.
# One triangle by columns is the other one by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}

_MARK = -1e300  # stands in for infinity, which the fast parser takes for an overflow

_CHUNK = 1 << 20  # characters; the words of a whole large matrix would take gigabytes


def read_matrix(section: Section, layout: Header | None, nodes: int) -> Floats:
    if layout and layout.value != "FULL_MATRIX" and layout.value not in _TRIANGLES:
        raise InputError(
            f"line {layout.line}: EDGE_WEIGHT_FORMAT {quote(layout.value)} is none of "
            f"FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    numbers = np.concatenate([_numbers(line, chunk) for line, chunk in _chunks(section)])
    if layout is None and len(numbers) != nodes**2:
        raise InputError("EDGE_WEIGHT_FORMAT is missing, and the numbers are no full matrix")

    name = layout.value if layout else "FULL_MATRIX"
    lower, diagonal = _TRIANGLES.get(name, (False, False))
    needed = nodes * (nodes + (1 if diagonal else -1)) // 2 if name in _TRIANGLES else nodes**2
    if len(numbers) != needed:
        raise InputError(
            f"line {section.line}: {section.key} holds {len(numbers)} numbers, "
            f"but {name} with DIMENSION {nodes} needs {needed}"
        )
    if name not in _TRIANGLES:
        return numbers.reshape(nodes, nodes)

    triangle = np.tri(nodes, k=0 if diagonal else -1, dtype=np.bool_)
    if not lower:
        triangle = triangle.T
    matrix = np.zeros((nodes, nodes))
    matrix[triangle] = matrix.T[triangle] = numbers
    return matrix


def _chunks(section: Section) -> Iterator[tuple[int, str]]:
    for line, block in section.blocks:
        start = 0
        while (end := block.find("\n", start + _CHUNK)) > 0:
            yield line, block[start:end]
            line += block.count("\n", start, end)
            start = end
        yield line, block[start:]


def _numbers(first: int, chunk: str) -> Floats:
    if (numbers := parse_in_bulk(chunk)) is not None:
        return numbers
    marked, forbidden = ENDLESS.subn(repr(_MARK), chunk)
    numbers = parse_in_bulk(marked) if forbidden else None
    if numbers is not None and np.count_nonzero(numbers == _MARK) == forbidden:
        return np.where(numbers == _MARK, np.inf, numbers)
    return np.array(
        [
            np.inf if ENDLESS.fullmatch(word) else parse_plain(word, f"line {line}: a distance")
            for line, words in rows_of(first, chunk)
            for word in words
        ]
    )
