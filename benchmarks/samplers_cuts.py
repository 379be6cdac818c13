"""The share of exact separation's gain in the root bound that each model and sampler reaches.

Pricing is classical throughout. Files on which exact separation gains nothing are left out.
"""

import argparse
from pathlib import Path
from statistics import fmean

import qvrp
from qvrp.problem.options import Options
from qvrp.search.api import run_bound

_BACKENDS = ["neal", "qaoa:aer", "random", "random:sparse"]


def gain(instance: qvrp.Instance, **options: object) -> float:
    """Without a separation back end, CP-SAT separates alone."""
    result = run_bound(
        instance,
        Options(backend="none", cuts="capacity", **options),
        separation="backend" if options else "exact",
    )
    if result.lower_bound is None or result.bound_before_cuts is None or result.stopped:
        raise SystemExit(f"{instance.name}: the bound is {result.status}")
    if result.separation.sampler_failure:
        raise SystemExit(f"{instance.name}: {result.separation.sampler_failure}")
    raised = result.lower_bound - result.bound_before_cuts
    return raised if raised > 1e-6 * result.lower_bound else 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--models", nargs="+", default=["rounded", "fractional"])
    parser.add_argument("--backends", nargs="+", default=_BACKENDS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    exact = [(instance, gain(instance)) for instance in map(qvrp.read, options.files)]
    exact = [(instance, most) for instance, most in exact if most]
    if not exact:
        raise SystemExit("exact separation gains nothing on these files")
    print("per cent of the exact gain: mean, then", *(instance.name for instance, _ in exact))
    for model in options.models:
        for spec in options.backends:
            chosen = {"separation_backend": spec, "separation_model": model, "seed": options.seed}
            shares = [100 * gain(instance, **chosen) / most for instance, most in exact]
            cells = " ".join(f"{share:4.0f}" for share in shares)
            print(f"{model:11}{spec:28}{fmean(shares):6.1f}  {cells}", flush=True)


if __name__ == "__main__":
    main()
