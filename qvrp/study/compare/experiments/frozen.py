"""Picks the QUBOs of the paired experiment, and finds the best route that each can encode."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from qvrp.problem import Instance, PricingProblem
from qvrp.qubo import PricingQubo, pricing_qubo
from qvrp.qubo.plain import plain_fields, pricing_problem
from qvrp.search.subproblems import record
from qvrp.study.compare.experiments.ladder.targets import best_encodable
from qvrp.study.compare.storage.records import digest

if TYPE_CHECKING:
    import dimod

_KNOWN_ROUTES = 32
_TRIES = 24


def freeze(instance: Instance, options: dict[str, Any]) -> list[dict[str, Any]]:
    """Pricing problems from early to late in a classical run, as plain data.

    No sampler has a say in the choice. Each QUBO can encode an improving route, or there would be
    nothing to find.
    """
    recorded = record(instance, time_limit=options["time_limit"]).pricing
    problems = [one.problem for one in recorded[:-1]]  # nothing improves in the last round
    count = min(options["qubos"], len(problems))
    frozen = []
    for rounds in np.array_split(np.arange(len(problems)), count) if count else ():
        for seed in range(_TRIES if "variables" in options else len(rounds)):
            index = int(rounds[seed % len(rounds)])
            item = {"round": index + 1, "seed": seed, "problem": plain_pricing(problems[index])}
            qubo = thaw(item, options)
            if (optimum := best_encodable(qubo)) < -qubo.problem.tolerance:
                frozen.append(item | {"optimum": optimum})
                break
    return frozen


def thaw(item: dict[str, Any], options: dict[str, Any]) -> PricingQubo:
    return pricing_qubo(
        options["model"],
        pricing_problem(item["problem"]),
        variables=options.get("variables"),
        seed=item["seed"],
        penalty=options.get("penalty", "tight"),
    )


def plain_pricing(problem: PricingProblem) -> dict[str, Any]:
    return plain_fields(problem.replace(known_routes=problem.known_routes[:_KNOWN_ROUTES]))


def qubo_digest(bqms: Iterable["dimod.BinaryQuadraticModel"]) -> str:
    parts = []
    for bqm in bqms:
        linear, quadratic = bqm.to_numpy_vectors(list(bqm.variables), sort_indices=True)[:2]
        parts += [linear, *quadratic]
    # Single precision, because the last bits of a sum may differ between the machines of a cluster.
    return digest(*(np.asarray(part, np.float32).tobytes() for part in parts))
