"""Time to a proof, side by side, on the instances under a folder. Run nothing else meanwhile.

Every run is a whole process with no optimum given. Answers are checked against the folder's
optima.csv or best-known.csv, and against each other. The exit status is 1 if any is wrong.
The sets other than CVRPLIB's lie in folders named as in ROUNDING, which tell how their distances
are rounded. Team orienteering files, in Prizes, are converted first. So are those in Roads, to the
version of JSON that every release with fleets reads.
"""

import argparse
import compileall
import csv
import json
import sys
import tempfile
from collections import Counter
from fnmatch import fnmatch
from itertools import count
from pathlib import Path
from statistics import fmean, geometric_mean, median

from generate import write_instance
from measure import SCRIPTS, VARIANTS, Case, Measurement, measure
from orienteering import orienteering_instance

import qvrp
from qvrp.search.tree.checkpoint_file import digest

ROUNDING = dict.fromkeys(["Backhauls", "Pickups", "Prizes", "Roads"])
ROUNDING |= dict.fromkeys(["Solomon", "Homberger"], "dimacs")
ROUNDING |= dict.fromkeys(["Cordeau", "Fleets", "CMT", "Sites"], "none")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--solvers",
        nargs="+",
        choices=[*VARIANTS, "before", *SCRIPTS],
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


def cases_of(paths: list[Path], folder: Path, scratch: Path) -> list[Case]:
    """The table has the columns instance, one of the costs below, and perhaps proved."""
    rows: dict[str, dict[str, str]] = {}
    for table in filter(Path.exists, [folder / "optima.csv", folder / "best-known.csv"]):
        with table.open(newline="") as file:
            rows |= {row["instance"]: row for row in csv.DictReader(file)}
    cases = []
    for path in paths:
        row, rounding = rows.get(path.stem, {}), ROUNDING.get(path.parent.name)
        if path.parent.name == "Large" and qvrp.read(path).time_windows is not None:
            rounding = "dimacs"
        columns = ("optimum_free_fleet", "best", "cost", "best_known")
        written = next(filter(None, map(row.get, columns)), "")
        best, decimals = float(written) if written else None, len(written.partition(".")[2])
        if path.parent.name == "Prizes":  # the table has the profit
            instance = orienteering_instance(path)
            qvrp.write(path := scratch / f"{path.stem}.json", instance)
            best = best and instance.prizes[2:].sum() - best
        elif path.parent.name == "Roads":
            path = write_version_2(scratch / f"{path.stem}.json", qvrp.read(path))
        proved = row.get("proved") != "no" and "best_known" not in row
        cases.append(Case(path, rounding, best, proved, 0.1 if decimals == 1 else 0.01))
    return cases


def write_version_2(path: Path, instance: qvrp.Instance) -> Path:
    """Of a mixed fleet, perhaps with windows."""
    qvrp.write(path, instance)
    whole = json.loads(path.read_text(encoding="utf-8"))
    fields = {key: whole[key] for key in ("name", "distances", "demands", "time_windows")}
    keys = ("capacity", "name", "count", "fixed_cost", "distance_cost")
    fields["fleet"] = [{key: kind[key] for key in keys} for kind in whole["fleet"]]
    path.write_text(json.dumps({"format_version": 2} | fields), encoding="utf-8")
    if digest(qvrp.read(path)) != digest(instance):
        sys.exit(f"{path.stem} states more than a mixed fleet")
    return path


def warm_up(solvers: list[str], before: Path | None, scratch: Path) -> None:
    """A checkout's kernels and the checker's loops may still have to be compiled."""
    for checkout in filter(None, [Path(qvrp.__file__).parents[1], before]):
        for package in ("qvrp", "backends"):  # Python may have been told to keep no bytecode
            compileall.compile_dir(checkout / package, quiet=1)
    plain = qvrp.read(write_instance(scratch, 30, 1))
    fleet = [{"capacity": plain.capacity}, {"capacity": 2 * plain.capacity, "distance_cost": 1.5}]
    windows = [(0, 9000), *((100 * node, 100 * node + 2500) for node in plain.customer_nodes)]
    rich = plain.replace(capacity=None, fleet=fleet, time_windows=windows)
    for solver in set(solvers) - set(SCRIPTS):
        measure(solver, Case(write_version_2(scratch / "rich.json", rich)), 600, before)
        for seed in count():
            run = measure(solver, Case(write_instance(scratch, 30, seed)), 600, before)
            if {"rank-1 separation", "enumeration"} <= set(run.seconds_by_part):
                break
        measure(solver, Case(write_instance(scratch, 60, 4)), 60, before)


def above(run: Measurement, best: float | None) -> float | None:
    """How far the routes of an open run are from the published value."""
    return run.cost / best - 1 if run.cost and best and not run.proved else None


def describe(case: Case, solver: str, run: Measurement) -> str:
    outcome = f"proved {run.cost:.8g}" if run.proved else f"open {run.lower_bound:.8g} to None"
    if not run.proved and run.cost:
        gap = f"gap {1 - run.lower_bound / run.cost:.2%}"
        outcome = f"open {run.lower_bound:.8g} to {run.cost:.8g}, {gap}"
        outcome = outcome if run.lower_bound else f"no bound, cost {run.cost:.8g}"
    if (excess := above(run, case.best)) is not None:
        outcome += f", routes {excess:+.2%}"
    name, nodes = case.path.stem, "" if run.nodes is None else f"{run.nodes} nodes"
    check = run.check_seconds and f"{run.checked_bound:.8g} checked in {run.check_seconds:.2f} s "
    return (
        f"{name:22} {solver:9} {run.seconds:7.2f} s {run.megabytes:5.0f} MB  {outcome:30} "
        f"{nodes:10} {check or ''}{run.fault and 'WRONG: ' + run.fault}"
    ).rstrip()


def summarise(solver: str, table: dict[str, list[Measurement]], cases: list[Case]) -> str:
    runs, first = table[solver], next(iter(table.values()))
    mean = geometric_mean(run.seconds for run in runs)
    lines = [
        f"{solver}: proved {sum(run.proved for run in runs)} of {len(runs)}, "
        f"{sum(bool(run.fault) for run in runs)} wrong, geometric mean {mean:.2f} s, "
        f"peak {max(run.megabytes for run in runs):.0f} MB"
    ]
    provable = [k for k in range(len(runs)) if any(each[k].proved for each in table.values())]
    if 0 < len(provable) < len(runs):
        own, base = (geometric_mean(each[k].seconds for k in provable) for each in (runs, first))
        lines.append(
            f"  on the {len(provable)} that any solver proves: geometric mean {own:.2f} s, "
            f"{own / base:.2f} times the first solver"
        )
    excesses = [above(run, case.best) for run, case in zip(runs, cases, strict=True)]
    if known := [excess for excess in excesses if excess is not None]:
        lines.append(
            f"  the routes of {len(known)} open runs are {fmean(known):+.2%} from the published "
            f"value on average, and at worst {max(known):+.2%}"
        )
    if runs is not first:
        excess = max(
            run.seconds - 1.25 * base.seconds for run, base in zip(runs, first, strict=True)
        )
        lines.append(
            f"  {mean / geometric_mean(run.seconds for run in first):.2f} times the first solver; "
            f"at worst its time + 25 % {excess:+.2f} s"
        )
    if checked := [pair for pair in zip(runs, first, strict=True) if pair[0].check_seconds]:
        ratio = geometric_mean(run.check_seconds / base.seconds for run, base in checked)
        sizes = [run.certificate_bytes / 1e3 for run, _ in checked]
        lines.append(
            f"  checking takes {ratio:.2f} times the first solver, and at most "
            f"{max(run.check_seconds for run, _ in checked):.1f} s; certificates have "
            f"{median(sizes):.0f} kB at the median, and at most {max(sizes):.0f}"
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
    table: dict[str, list[Measurement]] = {solver: [] for solver in arguments.solvers}
    with tempfile.TemporaryDirectory() as scratch:
        warm_up(arguments.solvers, arguments.before, Path(scratch))
        for case in (cases := cases_of(paths, arguments.folder, Path(scratch))):
            for solver, runs in table.items():
                runs.append(run := measure(solver, case, arguments.limit, arguments.before))
                print(describe(case, solver, run), flush=True)
                if case.best is None and run.proved:
                    case = case._replace(best=run.cost)
    for solver in table:
        print(summarise(solver, table, cases))
    return any(run.fault for runs in table.values() for run in runs)


if __name__ == "__main__":
    sys.exit(main())
