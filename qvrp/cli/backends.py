"""``qvrp backends``: what is installed, its options, and what each still needs."""

import argparse
import json
from dataclasses import asdict

from qvrp.cli import shared

_FORMAT_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from qvrp.report.backends import backends_listing
    from qvrp_backends.catalogue import catalogue

    found = catalogue()
    if args.json:
        print(json.dumps({"format_version": _FORMAT_VERSION, **asdict(found)}))
    else:
        print(backends_listing(found))
    return 0
