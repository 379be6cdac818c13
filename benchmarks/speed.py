"""Time to a proof, side by side, on the .vrp files under a folder. Run nothing else meanwhile.

Every run is a whole process with a free fleet and no optimum given. Answers are checked against
the folder's optima.csv, if it has one (columns instance and optimum_free_fleet), and against each
other. The exit status is 1 if any is wrong.
"""

import argparse
import csv
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from itertools import count
from pathlib import Path
from statistics import geometric_mean

from generate import write_instance
from measure import VARIANTS, Measurement, measure

import qvrp


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--solvers",
        nargs="+",
        choices=[*VARIANTS, "cpsat"],
        default=["none", "cpsat"],
        help="ratios are to the first",
    )
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--names", nargs="+", default=["*"], help="patterns such as 'A-*'")
    parser.add_argument("--skip", nargs="+", default=[], help="names to leave out")
    parser.add_argument("--nodes", nargs=2, type=int, metavar=("LEAST", "MOST"))
    parser.add_argument("--every", type=int, default=1, help="keep every so-manyth file, by name")
    return parser.parse_args()


def chosen_files(arguments: argparse.Namespace) -> list[Path]:
    paths = [
        path
        for path in sorted(arguments.folder.rglob("*.vrp"), key=lambda path: path.stem)
        if any(fnmatch(path.stem, name) for name in arguments.names)
        and path.stem not in arguments.skip
    ]
    if arguments.nodes:
        least, most = arguments.nodes
        paths = [path for path in paths if least <= qvrp.read(path).customers + 1 <= most]
    return paths[:: arguments.every]


def known_optima(folder: Path) -> dict[str, float]:
    if not (folder / "optima.csv").exists():
        return {}
    with (folder / "optima.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["optimum_free_fleet"]]
    return {row["instance"]: float(row["optimum_free_fleet"]) for row in rows}


def compile_kernels() -> None:
    """Kernels are compiled at first use, so solve until the last of them has been needed."""
    with tempfile.TemporaryDirectory() as folder:
        for seed in count():
            instance = qvrp.read(write_instance(Path(folder), 30, seed))
            parts = qvrp.solve(instance, backend="none").seconds_by_part
            if "enumeration" in parts and "subset-row separation" in parts:
                return


def describe(name: str, solver: str, run: Measurement) -> str:
    outcome = f"proved {run.cost}" if run.proved else f"open {run.lower_bound:g} to {run.cost}"
    nodes = "" if run.nodes is None else f"{run.nodes} nodes"
    return (
        f"{name:28} {solver:6} {run.seconds:7.2f} s {run.megabytes:5.0f} MB  {outcome:22} "
        f"{nodes:10} {run.fault and 'WRONG: ' + run.fault}"
    ).rstrip()


def summarise(solver: str, runs: list[Measurement], first: list[Measurement]) -> str:
    mean = geometric_mean(run.seconds for run in runs)
    lines = [
        f"{solver}: proved {sum(run.proved for run in runs)} of {len(runs)}, "
        f"{sum(bool(run.fault) for run in runs)} wrong, geometric mean {mean:.2f} s, "
        f"peak {max(run.megabytes for run in runs):.0f} MB"
    ]
    if runs is not first:
        excess = max(
            run.seconds - 1.25 * base.seconds for run, base in zip(runs, first, strict=True)
        )
        lines.append(
            f"  {mean / geometric_mean(run.seconds for run in first):.2f} times the first solver; "
            f"at worst its time + 25 % {excess:+.2f} s"
        )
    parts: Counter[str] = Counter()
    for run in runs:
        parts.update(run.seconds_by_part)
    if parts:
        total = sum(run.seconds for run in runs)
        shares = [*parts.most_common(), ("start-up and the rest", total - parts.total())]
        lines.append("  " + ", ".join(f"{part} {spent / total:.0%}" for part, spent in shares))
    return "\n".join(lines)


def main() -> int:
    arguments = parse_arguments()
    paths, optima = chosen_files(arguments), known_optima(arguments.folder)
    if not paths:
        sys.exit(f"no .vrp file under {arguments.folder} matches")
    # Apart, because a process starts with its parent's memory as its peak.
    with ProcessPoolExecutor(1) as apart:
        apart.submit(compile_kernels).result()
    table: dict[str, list[Measurement]] = {solver: [] for solver in arguments.solvers}
    for path in paths:
        optimum = optima.get(path.stem)
        for solver, runs in table.items():
            runs.append(run := measure(solver, path, arguments.limit, optimum))
            print(describe(path.stem, solver, run), flush=True)
            if optimum is None and run.proved:
                optimum = run.cost
    for solver, runs in table.items():
        print(summarise(solver, runs, table[arguments.solvers[0]]))
    return any(run.fault for runs in table.values() for run in runs)


if __name__ == "__main__":
    sys.exit(main())
