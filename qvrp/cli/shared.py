"""The options that several commands share."""

import argparse
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qvrp.formats.atomic import StrPath
    from qvrp.problem import Instance

FILE_HELP = "an instance: VRPLIB, a benchmark layout, stops in CSV or .xlsx, JSON or VROOM's JSON"


def whole_number(least: int) -> Callable[[str], int]:
    """An argparse type."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit()) or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return convert


def positive_number(text: str) -> float:
    """An argparse type."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return number


def _penalty(text: str) -> str | float:
    if text in ("paper", "tight"):
        return text
    try:
        return positive_number(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, nor paper or tight") from None


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that ``read_instance`` needs. The command adds its own FILE argument."""
    add = parser.add_argument_group("instance").add_argument
    add("--vehicles", type=whole_number(1), metavar="K", help="use at most K routes")
    add("--min-vehicles", type=whole_number(0), metavar="K", help="use at least K routes")
    add(
        "--capacity", type=positive_number, metavar="Q", help="vehicle capacity; overrides the file"
    )
    add("--prize", type=float, metavar="X", help="a customer without one may be left out for X")
    add(
        "--rounding",
        choices=("nearest", "none", "dimacs"),
        help="of distances (default: as the file says)",
    )
    add = parser.add_argument_group("stops in CSV or .xlsx").add_argument
    add("--matrix", metavar="FILE", help="road distances between the stops")
    add("--travel-times", metavar="FILE", help="a matrix of travel times between the stops")
    add("--speed", metavar="V", help="gives travel times from distances, such as 40km/h")
    add("--fleet", metavar="FILE", help="a table of vehicle types")
    add("--column", action="append", metavar="MEANING=HEADING", help="such as demand=Pallets")
    add("--fleet-column", action="append", metavar="MEANING=HEADING", help="the same for a fleet")
    add("--places", metavar="FILE", help="a table of places that the stops refer to by id")
    add("--depot", action="append", metavar="NAME", help="the depot's row; repeat it for several")
    add("--sheet", metavar="TITLE", help="the workbook's sheet of stops")
    add("--assume", action="append", metavar="KIND", help="confirms a guess that names this flag")
    add("--strict", action="store_const", const=True, help="refuse a file with any assumption")


def read_instance(args: argparse.Namespace, path: "StrPath") -> "Instance":
    from qvrp.formats import read

    return read(
        path,
        vehicles=args.vehicles,
        min_vehicles=args.min_vehicles,
        rounding=args.rounding,
        capacity=args.capacity,
        matrix=args.matrix,
        travel_times=args.travel_times,
        speed=args.speed,
        fleet=args.fleet,
        column=args.column,
        depot=args.depot,
        sheet=args.sheet,
        prize=args.prize,
        fleet_column=args.fleet_column,
        places=args.places,
        assume=args.assume,
        strict=bool(args.strict),
    )


def input_files(args: argparse.Namespace) -> list[str | None]:
    """Every file that ``read_instance`` may read, so that no output replaces one."""
    return [args.file, args.matrix, args.travel_times, args.fleet, args.places]


def add_backend_arguments(parser: argparse.ArgumentParser) -> None:
    """One back end for a run. Flags that are left out stay None."""
    add = parser.add_argument_group("back end").add_argument
    add("-b", "--backend", metavar="SPEC", help="such as neal (default), qaoa:aer, dwave or none")
    add("--pricing-backend", metavar="SPEC", help="overrides --backend for pricing")
    add("--separation-backend", metavar="SPEC", help="overrides --backend for separation")


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("QUBO models").add_argument
    add(
        "--pricing-model",
        choices=("auto", "slots", "domain-wall", "window", "moves"),
        help="default: auto, a model that fits the back end",
    )
    add(
        "--separation-model",
        choices=("auto", "fractional", "rounded", "violation"),
        help="default: auto",
    )
    add_penalty_argument(add)


def add_penalty_argument(add: Callable[..., object]) -> None:
    """``add`` is the ``add_argument`` of a parser or of a group."""
    add(
        "--penalty",
        type=_penalty,
        metavar="paper|tight|NUMBER",
        help="constraint weight in slots and domain-wall (default: tight)",
    )


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("search").add_argument
    add("--time-limit", type=positive_number, metavar="S", help="stop after S seconds")
    add(
        "--memory-limit",
        type=whole_number(1),
        metavar="MB",
        help="for the labels of all threads and processes (default: half of the machine's "
        "memory; in compare, 1024)",
    )
    add("--exact-pricer", choices=("labeling", "cpsat"), help="default: labeling")
    add("--lp", choices=("auto", "glop", "highs"), help="solver of the master LP (default: auto)")
    add("--seed", type=whole_number(0), metavar="N", help="repeats a run (default: 0)")


def solver_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for ``solve`` or ``bound`` that the user gave."""
    from qvrp.problem.options import Options

    given = {name: getattr(args, name, None) for name in Options.model_fields}
    return {name: value for name, value in given.items() if value is not None}


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--quiet", action="store_true", help="show no progress, only warnings")
