"""Column generation: the sampler when it is its turn, cheap labeling, and the exact pricer last."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.pricing import Priced, Pricer
from qvrp.pricing.enumeration import PoolPricer
from qvrp.pricing.labeling import NgPricer
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats
from qvrp.search.relaxation import Relaxation
from qvrp.search.smoothing import Smoother
from qvrp.tally import Role

# Heuristic labeling, from the cheapest up: labels kept in a bucket, and arcs at a customer.
_HEURISTICS = ((2, 12), (12, 24))

# Exact labeling with less work than this is not worth a heuristic before it.
_CHEAP_WORK = 400_000


def generate_columns(relaxation: Relaxation, exactly: bool) -> None:
    """Add columns until the heuristics find none or, ``exactly``, until there are none.

    Ends early once the node's bound reaches the cutoff.
    """
    run, master = relaxation.run, relaxation.master
    pricers = heuristic_pricers(relaxation)
    if exactly or not pricers:
        pricers = [*pricers[-1:], ("exact", exact_pricer(relaxation))]
    smoother = Smoother(master, run.tuning.smoothing)
    level, dropped_at = 0, np.inf
    relaxation.solve()
    while level < len(pricers) and not relaxation.pruned:
        role, pricer = pricers[level]
        duals = smoother.duals()
        if not (_sample(relaxation) or price(relaxation, role, pricer, duals, smoother)):
            level += duals is master.duals
            continue
        relaxation.solve()
        # While the value stands still, dropped columns can come back for ever.
        stalled = master.objective > dropped_at - master.noise
        if drop_idle_columns(master, run.tuning.columns_per_row, slack=4.0 if stalled else 1.5):
            dropped_at = master.objective
        if role == "exact" and relaxation.node.pricing_work > 10 * _CHEAP_WORK:
            level = 0
    first_time = relaxation.proof is None and not relaxation.node.depth
    if first_time and not relaxation.pruned:  # so that a run stopped early has a good bound
        price(relaxation, "exact", exact_pricer(relaxation), master.duals)
        relaxation.solve()


def heuristic_pricers(relaxation: Relaxation) -> list[tuple[Role, Pricer]]:
    node, tuning = relaxation.node, relaxation.run.tuning
    if node.pool is not None or not tuning.heuristic_pricing or 0 < node.pricing_work < _CHEAP_WORK:
        return []
    return [
        (
            "heuristic",
            NgPricer(relaxation.labeler, node.neighbours, tuning.routes_per_call, *effort),
        )
        for effort in _HEURISTICS
    ]


def exact_pricer(relaxation: Relaxation) -> Pricer:
    run, node = relaxation.run, relaxation.node
    if node.pool is not None:
        return PoolPricer(node.pool, run.tuning.routes_per_call)
    if run.options.exact_pricer == "cpsat":
        from qvrp.pricing.cpsat import CpSatPricer

        return CpSatPricer(run.stop)
    return _MeteredLabeling(relaxation)


class _MeteredLabeling:
    """Exact labeling that notes its work on the node, where other devices look for it."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation

    def price(self, problem: PricingProblem) -> Priced:
        labeler, node = self._relaxation.labeler, self._relaxation.node
        tuning, before = self._relaxation.run.tuning, labeler.work
        bounded = len(problem.penalties) > 0 and node.pricing_work >= tuning.bounded_from_work
        pricer = NgPricer(labeler, node.neighbours, tuning.routes_per_call, bounded=bounded)
        priced = pricer.price(problem)
        node.pricing_work = labeler.work - before + 1
        return priced


def price(
    relaxation: Relaxation,
    role: Role,
    pricer: Pricer,
    duals: Floats,
    smoother: Smoother | None = None,
) -> int:
    """One call of a pricer. Returns how many of its routes are new and improve the master."""
    run, master = relaxation.run, relaxation.master
    with run.timing(f"{role} pricing"):
        problem = relaxation.pricing_problem(duals, with_routes=role == "sampler")
        priced = pricer.price(problem)
    run.pricing.rounds[role] += 1
    run.stop.check()
    if priced.floor is not None and role == "exact":
        relaxation.prove(problem, duals, priced.floor)
    with run.timing("master LP"):
        added = master.add_routes(priced.routes, below=-run.tolerance)
    run.pricing.found[role] += added
    if smoother is not None:
        least = problem.reduced_costs(priced.routes[:1])[0] if priced.routes else 0.0
        smoother.learn(duals, least, missed=not added)
    return added


def _sample(relaxation: Relaxation) -> int:
    run = relaxation.run
    sampler = run.samplers.pricer
    if sampler is None or relaxation.node.pool is not None or not run.pricing_turns.take():
        return 0
    return price(relaxation, "sampler", sampler, relaxation.master.duals)


def drop_idle_columns(master: Master, per_row: int, slack: float) -> bool:
    """Once the master is ``slack`` times too large, keep the columns of least reduced cost."""
    wanted = per_row * master.matrix.shape[1]
    if len(master.table) <= slack * wanted or master.artificial:
        return False
    costs = master.reduced_costs()
    master.keep(columns=costs <= max(np.partition(costs, wanted)[wanted], master.noise))
    return True
