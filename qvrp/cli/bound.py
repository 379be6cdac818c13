"""``qvrp bound``: the root LP over elementary routes, with the back end working first."""

import argparse
import time
from functools import partial

from qvrp.cli import running, shared
from qvrp.cli.messages import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cuts", choices=("none", "capacity"), help="rounded capacity cuts (default: none)"
    )
    running.add_run_arguments(parser)


def run(args: argparse.Namespace) -> int:
    started = time.monotonic()
    instance = shared.read_instance(args, args.file)
    from qvrp.report.progress import ProgressTable
    from qvrp.report.summary import bound_summary
    from qvrp.search.api import bound

    table = None if args.quiet else ProgressTable(say, bound_only=True)
    job = partial(bound, instance, on_progress=table)
    result, interrupted = running.run_to_the_end(job, args, started)
    print(result.model_dump_json() if args.json else bound_summary(instance, result))
    return 130 if interrupted else 1 if result.status == "infeasible" else 0
