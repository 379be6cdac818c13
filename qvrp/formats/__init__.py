"""Instance and solution files, in and out."""

from pathlib import Path

from qvrp.formats.atomic import StrPath
from qvrp.formats.distances import Rounding
from qvrp.formats.text import naming, read_text
from qvrp.formats.vrplib import parse_vrplib
from qvrp.problem import Instance


def read(
    path: StrPath,
    *,
    vehicles: int | None = None,
    min_vehicles: int | None = None,
    rounding: Rounding | None = None,
    capacity: float | None = None,
    matrix: StrPath | None = None,
) -> Instance:
    with naming(path):
        draft = parse_vrplib(read_text(path).content, rounding)
        overrides = {"vehicles": vehicles, "min_vehicles": min_vehicles, "capacity": capacity}
        vars(draft).update({name: value for name, value in overrides.items() if value is not None})
        draft.name = draft.name or Path(path).stem
        return draft.to_instance()
