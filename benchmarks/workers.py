"""One proof on one worker and on two, and again with `kill -9` and a resume on the way.

Run nothing else meanwhile. The exit status is 1 if the optima differ.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any


def solve(command: list[str], *flags: str) -> dict[str, Any]:
    start = time.perf_counter()
    result: dict[str, Any] = json.loads(subprocess.check_output([*command, *flags]))
    result["seconds"] = time.perf_counter() - start
    result["root"] = next((m["seconds"] for m in result["history"] if m["nodes"] > 1), 0.0)
    print(
        f"{' '.join(flags[:2]):12} {result['status']} {result['cost']}, {result['nodes']} nodes, "
        f"{result['seconds']:.1f} s, of which the root {result['root']:.1f} s"
        + ", resumed"
        * result["resumed"],
        flush=True,
    )
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    command = [sys.executable, "-m", "qvrp", "solve", parser.parse_args().file]
    command += ["-b", "none", "--json", "--quiet"]
    one, two = solve(command, "--threads", "1"), solve(command, "--threads", "2")
    pace = (one["seconds"] / one["nodes"]) / (two["seconds"] / two["nodes"])
    print(f"two workers: {one['seconds'] / two['seconds']:.2f} times faster, {pace:.2f} a node")
    with tempfile.TemporaryDirectory() as folder:
        flags = "--threads", "2", "--checkpoint", str(Path(folder, "proof"))
        with subprocess.Popen([*command, *flags], stdout=subprocess.DEVNULL) as killed:
            time.sleep(0.6 * two["seconds"])
            killed.kill()
        resumed = solve(command, *flags)
    return not (resumed["resumed"] and one["cost"] == two["cost"] == resumed["cost"])


if __name__ == "__main__":
    sys.exit(main())
