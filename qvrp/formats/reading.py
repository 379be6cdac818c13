"""Reads a file in whichever of the formats it has."""

import re
from pathlib import Path
from typing import Any

from qvrp.formats.atomic import StrPath
from qvrp.formats.distances import Rounding, rounded
from qvrp.formats.documents import build, is_json, parse_document
from qvrp.formats.text import naming, read_text
from qvrp.formats.vrplib.instances import parse_vrplib
from qvrp.formats.vrplib.sol import parse_sol
from qvrp.problem import Instance, Solution
from qvrp.problem.result import BoundResult, Result
from qvrp.runtime.errors import InputError

_VRPLIB = re.compile(r"^\s?[ \t]*(dimension\s*[:=]?\s*\d|\w+_section\b)", re.I | re.M)
_SOLUTION = re.compile(r"\s*route\s*#\s*\d+\s*:", re.I)
_SOLOMON = re.compile(r"ready\s+time\s+due\s+date", re.I)


def read(
    path: StrPath,
    *,
    vehicles: int | None = None,
    min_vehicles: int | None = None,
    rounding: Rounding | None = None,
    capacity: float | None = None,
    matrix: StrPath | None = None,
) -> Instance:
    """Read an instance from a VRPLIB file, a CSV of stops or JSON. The options override the file.

    ``rounding`` is "nearest" or "none"; by default distances are as the format defines them.
    ``matrix`` is a CSV of road distances between the stops of a CSV.
    """
    if rounding not in (None, "nearest", "none"):
        raise InputError(f"rounding must be 'nearest' or 'none', not {rounding!r}")
    given = {"vehicles": vehicles, "min_vehicles": min_vehicles, "capacity": capacity}
    overrides = {name: value for name, value in given.items() if value is not None}
    stem = Path(path).stem.encode(errors="replace").decode()  # file names need not be text

    with naming(path):
        text = read_text(path)
        kind = _kind(Path(path).suffix.lower(), text.content)
        if matrix is not None and kind != "csv":
            raise InputError("--matrix goes with a CSV of stops; this file has its own distances")
        if kind == "json":
            return _from_fields({"name": stem} | parse_document(text.content) | overrides, rounding)
        if kind == "csv":
            from qvrp.formats.sheets.stops import parse_stops  # most runs need none of the CSV code

            draft = parse_stops(text, rounding, matrix)
        else:
            draft = parse_vrplib(text.content, rounding)
        vars(draft).update(overrides, name=draft.name or stem)
        return draft.to_instance()


def _kind(suffix: str, text: str) -> str:
    """The content decides where it can, since people save any of these as .txt."""
    start = text[:100_000]
    if is_json(start) or suffix == ".json":
        return "json"
    if _VRPLIB.search(start):
        return "vrplib"
    if _SOLUTION.match(start):
        raise InputError("this is a solution, where an instance is needed")
    if _SOLOMON.search(start):
        raise InputError("this Solomon file states time windows, which qvrp does not model")
    return "vrplib" if suffix in (".vrp", ".tsp", ".atsp") else "csv"


def _from_fields(fields: dict[str, Any], rounding: Rounding | None) -> Instance:
    if "routes" in fields or "lower_bound" in fields:
        raise InputError("this is a solution or a result, where an instance is needed")
    for key, value in fields.items():
        if key not in Instance.model_fields:
            raise InputError(
                f"the key {key[:40]!r} is unknown and may state a constraint that qvrp does not "
                f"model; the keys are {', '.join(Instance.model_fields)}"
            )
        if isinstance(value, bool):
            raise InputError(f"{key} cannot be true or false")
    instance = Instance(**fields)
    if rounding == "nearest":
        instance = instance.replace(distances=rounded(instance.distances, rounding))
    return instance


def read_solution(path: StrPath) -> Solution:
    """Read the routes and the claimed cost from a .sol file, or from a result's JSON."""
    with naming(path):
        text = read_text(path).content
        if not is_json(text):
            return parse_sol(text)
        fields = parse_document(text)
        if not fields.get("routes"):
            raise InputError("there are no routes in this JSON")
        return build(Solution, {"routes": fields["routes"], "cost": fields.get("cost")})


def read_result(path: StrPath) -> Result | BoundResult:
    """Read what ``solve --json`` or ``bound --json`` printed, or what ``write`` stored of them."""
    with naming(path):
        fields = parse_document(read_text(path).content)
        return build(Result, fields) if "routes" in fields else build(BoundResult, fields)
