"""Picks the QUBOs of each rung from a classical run. No sampler has a say in the choice."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qvrp.problem import Instance, SeparationProblem, Solution
from qvrp.problem.arrays import Bools
from qvrp.qubo import pricing_qubo, selection_qubo, separation_qubo
from qvrp.qubo.model import Qubo
from qvrp.qubo.plain import plain_fields, pricing_problem, selection_problem
from qvrp.search.api import solve
from qvrp.search.subproblems import record
from qvrp.study.compare.experiments.frozen import plain_pricing, qubo_digest
from qvrp.study.compare.experiments.ladder.targets import band, target_of

_TRIES = 12
_SECONDS_FOR_A_SOLUTION = 20.0  # it need not be optimal: each QUBO has a target of its own

Builder = Callable[[], Qubo[Any, Any]]


class Frozen(NamedTuple):
    """A score up to ``ceiling`` reaches the target, and none can be below ``floor``."""

    qubo: Qubo[Any, Any]
    build: Builder
    digest: str
    floor: float
    ceiling: float

    def hits(self, bits: Bools) -> tuple[Bools, Bools]:
        """Which rows reach the target as they are, and which once they are repaired."""
        scores = self.qubo.scores(bits)
        if (scores < self.floor).any():
            raise RuntimeError(f"a shot scores {scores.min()}, below the exact target")
        repaired = scores <= self.ceiling
        plain = repaired.copy()
        plain[repaired] = self.qubo.scores(bits[repaired], repair=False) <= self.ceiling
        return plain, repaired


def freeze_rungs(instance: Instance, options: dict[str, Any]) -> dict[str, Any]:
    """As plain data. A rung's QUBOs do not depend on which other sizes are asked for."""
    problems = _problems(instance, options["task"], options["time_limit"])
    qubos = [item for size in options["sizes"] for item in _rung(problems, size, options)]
    used = sorted({item["problem"] for item in qubos})
    return {"problems": {str(index): problems[index] for index in used}, "qubos": qubos}


def thaw(item: dict[str, Any], options: dict[str, Any]) -> Frozen:
    """``item`` holds its problem, where the stored one only points to it."""
    build = _builder(item["problem"], item["variables"], item["seed"], options)
    qubo = build()
    return Frozen(qubo, build, qubo_digest([qubo.bqm]), *band(qubo, item["target"]))


def _problems(instance: Instance, task: str, time_limit: float) -> list[dict[str, Any]]:
    if task == "pricing":
        recorded = record(instance, time_limit=time_limit).pricing
        return [plain_pricing(one.problem) for one in recorded[:-1]]  # nothing improves in the last
    if task == "separation":
        supports = record(instance, cuts=True, time_limit=time_limit).separation
        return [plain_fields(support) for support in supports]
    seconds = min(time_limit, _SECONDS_FOR_A_SOLUTION)
    result = solve(instance, backend="none", time_limit=seconds, threads=1)
    if not result.routes:
        return []
    known = Solution(routes=result.routes, route_vehicles=result.route_vehicles)
    pools = record(instance, known=known, time_limit=time_limit).selection
    return [plain_fields(pool) for pool in pools[-1:]]


def _rung(
    problems: list[dict[str, Any]], size: int, options: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """Distinct QUBOs of exactly this size, from early to late in the run."""
    seen = set()
    edges = np.linspace(0, len(problems), options["qubos"] + 1)
    for place in range(options["qubos"] if problems else 0):
        first = int(edges[place])
        rounds = range(first, max(first + 1, int(edges[place + 1])))
        for attempt in range(_TRIES):
            index, seed = rounds[attempt % len(rounds)], place * (_TRIES + 1) + attempt
            qubo = _builder(problems[index], size, seed, options)()
            if qubo.bqm.num_variables != size or (digest := qubo_digest([qubo.bqm])) in seen:
                continue
            seen.add(digest)
            if (target := target_of(qubo)) is not None:
                choice = {"variables": size, "problem": index, "seed": seed}
                yield choice | {"target": target, "digest": digest}
                break


def _builder(fields: dict[str, Any], size: int, seed: int, options: dict[str, Any]) -> Builder:
    model = options["model"]
    choice: dict[str, Any] = {"variables": size, "seed": seed}
    if options["task"] == "pricing":
        return partial(pricing_qubo, model, pricing_problem(fields), **choice)
    if options["task"] == "separation":
        return partial(separation_qubo, model, SeparationProblem(**fields), **choice)
    return partial(selection_qubo, model, selection_problem(fields), **choice)
