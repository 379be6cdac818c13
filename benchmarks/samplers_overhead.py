"""What the sampler adds to `qvrp solve`, start-up included, against `-b none`.

Each run is a process of its own. CPU seconds include the warm start's process. Run any solve
once beforehand, so that the labeling kernels are compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


def solve(path: Path, spec: str) -> tuple[dict[str, Any], float, float]:
    """The result, the CPU seconds and the seconds on the clock."""
    command = [sys.executable, "-m", "qvrp", "solve", str(path), "-b", spec, "--json", "--quiet"]
    before, start = os.times(), time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after, wall = os.times(), time.perf_counter() - start
    cpu = sum(after[2:4]) - sum(before[2:4])
    return json.loads(output), cpu, wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--backends", nargs="+", default=["neal", "random:sparse"])
    options = parser.parse_args()

    print("file         back end          cost  QUBOs  columns  cuts   CPU s  wall s")
    for path in options.files:
        for spec in ("none", *options.backends):
            result, cpu, wall = solve(path, spec)
            pricing, separation = result["pricing"], result["separation"]
            print(
                f"{path.stem:13}{spec:15}{result['cost']:7}"
                f"{pricing['sampler_calls'] + separation['sampler_calls']:7}"
                f"{pricing['sampler_columns']:9}{separation['sampler_cuts']:6}"
                f"{cpu:8.2f}{wall:8.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
