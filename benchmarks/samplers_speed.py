"""What samplers cost in `bound`, beside another release of qvrp that is unpacked in a folder.

Each run is a process of its own, with warm kernels. "Model" is the sampled pricer's time outside
the back end: choosing, building, decoding and scoring.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

# Uses only what every release has. The first call loads the kernels and the back end.
_RUN = """
import json, sys, qvrp, qvrp_backends
path, spec, limit = sys.argv[1:]
instance = qvrp.read(path)
small = qvrp.Instance(
    distances=instance.distances[:6, :6], demands=instance.demands[:6], capacity=instance.capacity
)
qvrp.bound(small, backend=spec)

from time import perf_counter
backend, inside = qvrp_backends.get(spec), [0.0]
sample = backend.sample_batch
def timed(*args, **options):
    start = perf_counter()
    try:
        return sample(*args, **options)
    finally:
        inside[0] += perf_counter() - start
backend.sample_batch = timed
result = qvrp.bound(instance, backend=backend, time_limit=float(limit), seed=SEED)
pricing = result.pricing
print(json.dumps({
    "status": result.status, "seconds": result.seconds, "qubos": pricing.sampler_calls,
    "model": pricing.sampler_seconds - inside[0], "backend": inside[0],
    "exact": pricing.exact_calls,
}))
"""


def run(release: Path, path: Path, spec: str, limit: float, seed: int) -> dict:
    paths = os.pathsep.join(map(str, (release, release / "backends")))
    command = [sys.executable, "-c", _RUN.replace("SEED", str(seed)), str(path), spec, str(limit)]
    environment = os.environ | {"PYTHONPATH": paths}
    return json.loads(subprocess.check_output(command, cwd=release, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="the other release")
    parser.add_argument("--backend", default="neal")
    parser.add_argument("--time-limit", type=float, default=120.0)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    releases = {"this": Path(__file__).parents[1], "other": options.against}
    print("instance     release  status     seconds  QUBOs  model ms  back end ms  exact calls")
    for path in options.files:
        runs = []
        for name, folder in releases.items():
            if folder is None:
                continue
            settings = options.backend, options.time_limit, options.seed
            runs.append(row := run(folder.resolve(), path.resolve(), *settings))
            row["model"], row["backend"] = (
                1000 * row[part] / max(1, row["qubos"]) for part in ("model", "backend")
            )
            print(
                f"{path.stem:12} {name:8} {row['status']:10} {row['seconds']:7.1f} "
                f"{row['qubos']:6} {row['model']:9.2f} {row['backend']:12.2f} {row['exact']:12}",
                flush=True,
            )
        if options.against:
            total, model = (runs[0][part] / runs[1][part] for part in ("seconds", "model"))
            print(f"{path.stem:12} this over other: {total:.2f} in all, {model:.2f} for a model")


if __name__ == "__main__":
    main()
