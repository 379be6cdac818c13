"""Does the ladder tell samplers apart only when they differ?

    python benchmarks/calibration.py FILE... [--trials 100] [--backend neal] [--sizes 16]

Each trial is a whole ladder with a seed of its own. Two copies of one back end count as called
different if any of their matchups, on any rung, with or without repair, has a winner.
"""

import argparse
from collections import Counter
from tempfile import TemporaryDirectory

import qvrp_backends
from qvrp.study.compare.api import run_study

UNEQUAL = ("neal,num_sweeps=100", "neal,num_sweeps=1")


def trials(instances, specs, count, **options):
    """The matchups of each trial. The folder keeps the frozen QUBOs from one to the next."""
    with TemporaryDirectory() as folder:
        for seed in range(count):
            given = {"experiments": ["ladder"], "controls": False, "seed": seed, "out": folder}
            backends = [qvrp_backends.get(spec) for spec in specs]  # objects, so copies may meet
            given |= {"backends": backends, "jobs": 1} | options
            yield run_study(instances, given, None, lambda *_: None).matchups


def called_different(matchups):
    return any(one.finding != "undecided" for one in matchups)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="+")
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--backend", default="neal")
    parser.add_argument("--sizes", type=int, nargs="+", default=[16])
    parser.add_argument("--shots", type=int, default=1024, help="the most for each QUBO")
    args = parser.parse_args()
    options = {"sizes": args.sizes, "ladder_shots": args.shots}

    copies = list(trials(args.files, [args.backend] * 2, args.trials, **options))
    print(
        f"two copies of {args.backend}: called different in {sum(map(called_different, copies))} "
        f"of {len(copies)} trials, each of {len(copies[0])} matchups",
        flush=True,
    )
    findings = Counter(
        (one.task, one.variables, one.finding)
        for matchups in trials(args.files, UNEQUAL, max(1, args.trials // 10), **options)
        for one in matchups
        if one.measure == "hit_rate"
    )
    print(f"first: {UNEQUAL[0]}, second: {UNEQUAL[1]}")
    for (task, variables, finding), count in sorted(findings.items()):
        print(f"  {task} at {variables}: {finding} in {count} trials")


if __name__ == "__main__":
    main()
