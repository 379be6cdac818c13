"""Picks the QUBOs of the paired experiment, and finds the best route that each can encode."""

from typing import Any

import numpy as np

from qvrp.pricing.labeling import LabelingPricer
from qvrp.problem import Instance
from qvrp.problem.arrays import arc_sums, to_table
from qvrp.qubo import PricingQubo, pricing_qubo
from qvrp.qubo.pricing.moves import Moves
from qvrp.qubo.stored import plain_fields, pricing_problem
from qvrp.runtime.stop import Stop
from qvrp.search.subproblems import record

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
        for seed in range(_TRIES if options["model"] == "moves" else len(rounds)):
            index = int(rounds[seed % len(rounds)])
            fields = plain_fields(problems[index])
            fields["known_routes"] = fields.get("known_routes", [])[:_KNOWN_ROUTES]
            item = {"round": index + 1, "seed": seed, "problem": fields}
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


def best_encodable(qubo: PricingQubo) -> float:
    """The least reduced cost among the routes that the model covers, or 0 if none is below it."""
    if isinstance(qubo, Moves):
        routes = qubo.decode(_best_edits(qubo)[None]) if qubo.edits else []
    else:
        routes = list(LabelingPricer(Stop()).price(qubo.problem).routes)
    return float(qubo.problem.reduced_costs(routes).min(initial=0.0))


def _best_edits(moves: Moves) -> Any:
    """Without cuts, edits that do not clash add up exactly: a knapsack with conflicts."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    problem, size = moves.problem, len(moves.edits)
    table = to_table([moves.base, *(edit.apply(moves.base) for edit in moves.edits)])
    costs, loads = arc_sums(problem.arc_costs, table), problem.demands[table].sum(axis=1)
    clashes = [[edit in pair for edit in range(size)] for pair in moves.constraints().quadratic]
    rows = np.array([loads[1:] - loads[0], *clashes])
    limits = np.array([problem.capacity - loads[0], *[1] * len(clashes)], float)
    changes = costs[1:] - costs[0]
    best = milp(
        changes / max(np.abs(changes).max(), problem.tolerance) * 1e6,  # above its absolute gap
        constraints=LinearConstraint(rows, ub=limits),
        integrality=np.ones(size, int),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0.0},
    )
    if not best.success or best.x is None:
        raise RuntimeError(f"the best edits were not found: {best.message}")
    return best.x > 0.5
