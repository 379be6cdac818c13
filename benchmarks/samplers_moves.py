"""Does sampling well matter? Samplers against controls on the same frozen `moves` QUBOs.

Pricing problems are spread evenly over a classical run, so no sampler has a say in them. Every
method gets the same QUBO, number of samples and decoder. A tie is no win.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import qvrp
import qvrp_backends
from qvrp.problem import PricingProblem
from qvrp.qubo import PricingQubo, pricing_qubo
from qvrp.search.subproblems import record

_CONTROLS = ["random:sparse", "random:sparse,ones=6", "random"]


def frozen_problems(path: Path, count: int) -> list[PricingProblem]:
    """The run's last round is left out, since it found no route."""
    problems = [recorded.problem for recorded in record(qvrp.read(path)).pricing][:-1]
    rounds = np.linspace(0, len(problems) - 1, min(count, len(problems))).round().astype(int)
    return [problems[index] for index in rounds]


def best_costs(spec: str, qubos: list[PricingQubo], reads: int, seed: int) -> NDArray[np.float64]:
    """The least reduced cost that the samples of each QUBO give, or 0 if no route improves."""
    with qvrp_backends.get(spec) as backend:
        drawn = backend.sample_batch([qubo.bqm for qubo in qubos], seed=seed, num_reads=reads)
    best = []
    for qubo, samples in zip(qubos, drawn, strict=True):
        cost = qubo.problem.reduced_costs(qubo.decode_samples(samples)).min(initial=0.0)
        best.append(cost if cost < -qubo.problem.tolerance else 0.0)
    return np.array(best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--backend", default="neal")
    parser.add_argument("--variables", nargs="+", type=int, default=[12, 50, 100, 180])
    parser.add_argument("--problems", type=int, default=12, help="of each file")
    parser.add_argument("--reads", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    problems = [p for path in options.files for p in frozen_problems(path, options.problems)]
    ties = np.array([problem.tolerance for problem in problems])
    print(f"{len(problems)} problems; better, tie and worse are {options.backend} against the row")
    print("variables  method                 better  tie  worse  improving  CPU ms/QUBO")
    for size in options.variables:
        qubos = [
            pricing_qubo("moves", problem, variables=size, seed=options.seed + index)
            for index, problem in enumerate(problems)
        ]
        found = {}
        for spec in (options.backend, *_CONTROLS):
            start = time.process_time()
            found[spec] = costs = best_costs(spec, qubos, options.reads, options.seed)
            each = 1000 * (time.process_time() - start) / len(qubos)
            lead = costs - found[options.backend]
            print(
                f"{size:9}  {spec:22} {sum(lead > ties):6} {sum(abs(lead) <= ties):4} "
                f"{sum(lead < -ties):6} {sum(costs < 0):10} {each:12.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
