"""Reads a file in whichever of the formats it has."""

import re
from pathlib import Path
from typing import get_args

from qvrp.formats.atomic import StrPath
from qvrp.formats.distances import Rounding
from qvrp.formats.documents import is_json
from qvrp.formats.json_instances import parse_json_instance
from qvrp.formats.layouts import parse_layout
from qvrp.formats.text import naming, read_text
from qvrp.formats.vrplib.instances import parse_vrplib
from qvrp.problem import Instance
from qvrp.runtime.errors import InputError

_VRPLIB = re.compile(r"^\s?[ \t]*(dimension\s*[:=]?\s*\d|\w+_section\b)", re.I | re.M)
_SOLUTION = re.compile(r"\s*route\s*#\s*\d+\s*:", re.I)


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
    if rounding not in (None, *get_args(Rounding)):
        raise InputError(f"rounding must be 'nearest', 'none' or 'dimacs', not {rounding!r}")
    given = {"vehicles": vehicles, "min_vehicles": min_vehicles, "capacity": capacity}
    overrides = {name: value for name, value in given.items() if value is not None}
    stem = Path(path).stem.encode(errors="replace").decode()  # file names need not be text

    with naming(path):
        text = read_text(path)
        kind = _kind(Path(path).suffix.lower(), text.content)
        draft = (
            None
            if kind == "json" or _VRPLIB.search(text.content[:100_000])
            else parse_layout(text.content, rounding)
        )
        if matrix is not None and (draft or kind != "csv"):
            raise InputError("--matrix goes with a CSV of stops; this file has its own distances")
        if kind == "json":
            return parse_json_instance(text.content, rounding, stem, overrides)
        if draft is None and kind == "csv":
            from qvrp.formats.sheets.stops import parse_stops  # most runs need none of the CSV code

            draft = parse_stops(text, rounding, matrix)
        elif draft is None:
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
    return "vrplib" if suffix in (".vrp", ".tsp", ".atsp") else "csv"
