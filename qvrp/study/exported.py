"""Opens the QUBOs that were exported for other tools."""

import os

from qvrp.formats.text import naming, read_text
from qvrp.qubo.stored import StoredQubo, parse_qubo


def read_qubo(path: str | os.PathLike[str]) -> StoredQubo:
    """Open a JSON file that ``qvrp qubo`` exported."""
    with naming(path):
        return parse_qubo(read_text(path).content)
