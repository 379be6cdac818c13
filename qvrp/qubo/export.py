"""A QUBO in the file formats of other tools."""

from collections.abc import Callable
from pathlib import Path

from qvrp.qubo.stored import StoredQubo
from qvrp.runtime.errors import InputError

Exporter = Callable[[StoredQubo], str | bytes]


def exporter(path: str) -> Exporter:
    """The function that gives the content of such a file."""
    exporters: dict[str, Exporter] = {".bqm": _as_dimod, ".json": _as_json, ".lp": _as_lp}
    if (suffix := Path(path).suffix.lower()) not in exporters:
        raise InputError(f"cannot export {path}: the name must end in .bqm, .json or .lp")
    return exporters[suffix]


def _as_dimod(stored: StoredQubo) -> bytes:
    with stored.bqm.to_file() as file:
        return bytes(file.read())


def _as_json(stored: StoredQubo) -> str:
    return stored.model_dump_json(exclude_defaults=True) + "\n"


def _as_lp(stored: StoredQubo) -> str:
    from qiskit_optimization import QuadraticProgram
    from qiskit_optimization.translators import to_docplex_mp

    program = QuadraticProgram(stored.model)
    for variable in stored.variables:
        program.binary_var(variable.label)
    couplings = {(i, j): bias for i, j, bias in stored.quadratic if bias}
    program.minimize(stored.offset, list(stored.linear), couplings)
    return str(to_docplex_mp(program).export_as_lp_string())
