"""Price-and-branch: CP-SAT chooses among the root's routes. Only the root's bound is proved."""

import math
from itertools import compress

import numpy as np
from ortools.sat.python import cp_model

from qvrp.pricing.enumeration import PoolPricer
from qvrp.pricing.neighbourhoods import is_elementary
from qvrp.problem import Route
from qvrp.problem.arrays import arc_sums, to_routes, to_table
from qvrp.runtime.cp_sat import search
from qvrp.runtime.stop import Stop
from qvrp.search.node.data import Node
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.primal.diving import Diver
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.proof import Proof

_MOST_LISTED_ROUTES = 3000
_DETERMINISTIC_SECONDS = 20.0


def price_and_branch(root: Node, solver: NodeSolver, proof: Proof, stop: Stop) -> None:
    relaxation = solver.relax(root)
    proof.nodes = 1
    solver.price_and_cut(relaxation, Diver(solver.columns, solver.tuning, proof, solver.clock).dive)
    if not relaxation.pruned:
        with solver.clock.timing("integer program"):
            _choose(_root_routes(relaxation, proof.incumbent), proof.incumbent, stop)
    if relaxation.pruned:
        proof.lower_bound = math.inf


def _root_routes(relaxation: Relaxation, incumbent: Incumbent) -> list[Route]:
    routes = [*incumbent.routes, *to_routes(relaxation.master.table)]
    if (pool := relaxation.node.pool) is not None:
        listed = PoolPricer(pool, _MOST_LISTED_ROUTES).cheapest(relaxation.pricing_problem())
        routes += to_routes(listed)
    routes += [(customer,) for customer in range(1, relaxation.instance.customers + 1)]
    return list(dict.fromkeys(filter(is_elementary, routes)))


def _choose(routes: list[Route], incumbent: Incumbent, stop: Stop) -> None:
    instance, model = incumbent.instance, cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in routes]
    visitors: list[list[cp_model.IntVar]] = [[] for _ in instance.demands]
    for route, variable in zip(routes, taken, strict=True):
        model.add_hint(variable, route in incumbent.routes)
        for customer in route:
            visitors[customer].append(variable)
    for variables in visitors[1:]:
        model.add_exactly_one(variables)
    most = instance.vehicles or instance.customers
    model.add_linear_constraint(cp_model.LinearExpr.sum(taken), instance.min_vehicles, most)
    costs = arc_sums(instance.distances, to_table(routes))
    if not instance.integer_costs:
        costs *= 1e9 / (costs.max() or 1.0)
    model.minimize(cp_model.LinearExpr.weighted_sum(taken, np.rint(costs).astype(int).tolist()))

    def offer(found: cp_model.CpSolverSolutionCallback) -> None:
        incumbent.offer(list(compress(routes, map(found.boolean_value, taken))))

    search(model, stop, offer, max_deterministic_time=_DETERMINISTIC_SECONDS)
