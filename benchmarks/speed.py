"""Time to a proof, side by side, on the instances under a folder. Run nothing else meanwhile.

Every run is a whole process with no optimum given. Answers are checked against the folder's
optima.csv, if it has one, and against each other. The exit status is 1 if any is wrong.
The sets of Solomon, Cordeau, Golden and Taillard (Fleets) and CMT lie in folders of those names,
which tell how their distances are rounded.
"""

import argparse
import compileall
import csv
import sys
import tempfile
from collections import Counter
from fnmatch import fnmatch
from itertools import count
from pathlib import Path
from statistics import geometric_mean

from generate import write_instance
from measure import VARIANTS, Case, Measurement, measure

import qvrp

ROUNDING = {"Solomon": "dimacs", "Cordeau": "none", "Fleets": "none", "CMT": "none"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--solvers",
        nargs="+",
        choices=[*VARIANTS, "before", "cpsat"],
        default=["none", "cpsat"],
        help="ratios are to the first",
    )
    parser.add_argument("--before", type=Path, help="the checkout of another release")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--names", nargs="+", default=["*"], help="patterns such as 'A-*'")
    parser.add_argument("--skip", nargs="+", default=[], help="names to leave out")
    parser.add_argument("--nodes", nargs=2, type=int, metavar=("LEAST", "MOST"))
    parser.add_argument("--every", type=int, default=1, help="keep every so-manyth file, by name")
    return parser.parse_args()


def chosen_files(arguments: argparse.Namespace) -> list[Path]:
    paths = [
        path
        for path in sorted(arguments.folder.rglob("*"), key=lambda path: path.stem)
        if path.parent.name in ROUNDING or (path.suffix == ".vrp" and path.parent.name != "Dialect")
        if path.suffix != ".sol"
        and any(fnmatch(path.stem, name) for name in arguments.names)
        and path.stem not in arguments.skip
    ]
    if arguments.nodes:
        least, most = arguments.nodes
        paths = [path for path in paths if least <= qvrp.read(path).customers + 1 <= most]
    return paths[:: arguments.every]


def cases_of(paths: list[Path], folder: Path) -> list[Case]:
    """optima.csv has the columns instance, one of the costs below, and perhaps proved."""
    rows: dict[str, dict[str, str]] = {}
    if (folder / "optima.csv").exists():
        with (folder / "optima.csv").open(newline="") as file:
            rows = {row["instance"]: row for row in csv.DictReader(file)}
    cases = []
    for path in paths:
        row = rows.get(path.stem, {})
        best = row.get("optimum_free_fleet") or row.get("best") or row.get("cost")
        rounding = ROUNDING.get(path.parent.name)
        cases.append(Case(path, rounding, float(best) if best else None, row.get("proved") != "no"))
    return cases


def warm_up(solvers: list[str], before: Path | None) -> None:
    """Kernels are compiled at first use, so solve until the last of them has been needed."""
    for checkout in filter(None, [Path(qvrp.__file__).parents[1], before]):
        for package in ("qvrp", "backends"):  # Python may have been told to keep no bytecode
            compileall.compile_dir(checkout / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        for solver in set(solvers) - {"cpsat"}:
            for seed in count():
                run = measure(solver, Case(write_instance(Path(folder), 30, seed)), 600, before)
                cuts = {"rank-1 separation", "subset-row separation"} & set(run.seconds_by_part)
                if cuts and "enumeration" in run.seconds_by_part:
                    break
        measure("none", Case(write_instance(Path(folder), 60, 4)), 5)


def describe(name: str, solver: str, run: Measurement) -> str:
    outcome = f"proved {run.cost:g}" if run.proved else f"open {run.lower_bound:g} to {run.cost}"
    if not run.proved and run.cost:
        outcome = f"open {run.lower_bound:g} to {run.cost:g}, {1 - run.lower_bound / run.cost:.2%}"
    nodes = "" if run.nodes is None else f"{run.nodes} nodes"
    return (
        f"{name:22} {solver:6} {run.seconds:7.2f} s {run.megabytes:5.0f} MB  {outcome:30} "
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
    if ("before" in arguments.solvers) != bool(arguments.before):
        sys.exit("the solver before and the option --before go together")
    if not (paths := chosen_files(arguments)):
        sys.exit(f"no instance under {arguments.folder} matches")
    warm_up(arguments.solvers, arguments.before)
    table: dict[str, list[Measurement]] = {solver: [] for solver in arguments.solvers}
    for case in cases_of(paths, arguments.folder):
        for solver, runs in table.items():
            runs.append(run := measure(solver, case, arguments.limit, arguments.before))
            print(describe(case.path.stem, solver, run), flush=True)
            if case.best is None and run.proved:
                case = case._replace(best=run.cost)
    for solver, runs in table.items():
        print(summarise(solver, runs, table[arguments.solvers[0]]))
    return any(run.fault for runs in table.values() for run in runs)


if __name__ == "__main__":
    sys.exit(main())
