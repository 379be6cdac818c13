"""Writes an instance, a solution or a result in the format that the file's name asks for."""

from pathlib import Path

from qvrp.formats.atomic import StrPath, write_atomically
from qvrp.formats.documents import format_document
from qvrp.formats.text import naming
from qvrp.formats.vrplib.instances import format_vrplib
from qvrp.formats.vrplib.sol import format_sol
from qvrp.problem import Instance, Solution
from qvrp.problem.result import BoundResult, Result
from qvrp.runtime.errors import InputError

_Writable = Instance | Solution | Result | BoundResult


def write(path: StrPath, content: _Writable) -> None:
    """Write atomically: JSON if the name ends in .json, and otherwise VRPLIB or a .sol file."""
    if not isinstance(content, _Writable):
        raise TypeError(f"cannot write a {type(content).__name__}; the path comes first")
    check_suffix(path, type(content))
    with naming(path):
        text = format_document(content) if _suffix(path) == ".json" else _format_plain(content)
    write_atomically(path, text)


def check_suffix(path: StrPath, kind: type) -> None:
    """Refuse a name that promises another format than the file would have."""
    own, other = (".vrp", ".sol") if issubclass(kind, Instance) else (".sol", ".vrp")
    if _suffix(path) in (other, ".csv", ".tsv", ".xlsx", ".png", ".svg", ".pdf"):
        raise InputError(f"cannot write {path} in that format; end the name in {own} or .json")


def _suffix(path: StrPath) -> str:
    return Path(path).suffix.lower()


def _format_plain(content: _Writable) -> str:
    if isinstance(content, Instance):
        return format_vrplib(content)
    if isinstance(content, BoundResult) or not content.routes:
        raise InputError("there are no routes to write; a .json file can hold this result")
    return format_sol(Solution(routes=content.routes, cost=content.cost))
