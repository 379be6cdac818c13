"""Column generation: the sampler when it is its turn, cheap labeling, and the exact pricer last."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.pricing import Priced, Pricer
from qvrp.pricing.enumeration import PoolPricer
from qvrp.pricing.labeler import Labeler
from qvrp.pricing.labeling import NgPricer
from qvrp.problem import PricingProblem
from qvrp.problem.arrays import Floats
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.data import Node
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.samplers import Turns
from qvrp.search.node.smoothing import Smoother
from qvrp.search.state.settings import Settings
from qvrp.search.state.tuning import Tuning

# Heuristic labeling, from the cheapest up: labels kept in a bucket, and arcs at a customer.
_HEURISTICS = ((2, 12), (12, 24))

# Exact labeling with less work than this is not worth a heuristic before it.
_CHEAP_WORK = 400_000


class ColumnGenerator:
    def __init__(
        self, settings: Settings, sampler: Pricer | None, tally: Tally, clock: Clock, stop: Stop
    ) -> None:
        self.sampler = sampler
        self._tuning, self._tolerance = settings.tuning, settings.tolerance
        self._exact_pricer = settings.options.exact_pricer
        self._turns = Turns(self._tuning.sampler_rounds, self._tuning.sampler_share)
        self._tally, self._clock, self._stop = tally, clock, stop

    def generate(self, relaxation: Relaxation, exactly: bool) -> None:
        """Add columns until the heuristics find none or, ``exactly``, until there are none.

        Ends early once the node's bound reaches the cutoff.
        """
        tuning, master = self._tuning, relaxation.master
        pricers = self.heuristic_pricers(relaxation)
        if exactly or not pricers:
            pricers = [*pricers[-1:], ("exact", self.exact_pricer(relaxation))]
        smoother = Smoother(master, tuning.smoothing)
        level, dropped_at = 0, np.inf
        relaxation.solve()
        while level < len(pricers) and not relaxation.pruned:
            role, pricer = pricers[level]
            duals = smoother.duals()
            if not (
                self._sample(relaxation) or self.price(relaxation, role, pricer, duals, smoother)
            ):
                level += duals is master.duals
                continue
            relaxation.solve()
            # While the value stands still, dropped columns can come back for ever.
            stalled = master.objective > dropped_at - master.noise
            if drop_idle_columns(master, tuning.columns_per_row, slack=4.0 if stalled else 1.5):
                dropped_at = master.objective
            if role == "exact" and relaxation.node.pricing_work > 10 * _CHEAP_WORK:
                level = 0
        first_time = relaxation.certificate is None and not relaxation.node.depth
        if first_time and not relaxation.pruned:  # so that a run stopped early has a good bound
            self.price(relaxation, "exact", self.exact_pricer(relaxation), master.duals)
            relaxation.solve()

    def heuristic_pricers(self, relaxation: Relaxation) -> list[tuple[Role, Pricer]]:
        node, tuning = relaxation.node, self._tuning
        cheap = 0 < node.pricing_work < _CHEAP_WORK
        if node.pool is not None or not tuning.heuristic_pricing or cheap:
            return []
        labeler, wanted = relaxation.labeler, tuning.routes_per_call
        return [
            ("heuristic", NgPricer(labeler, node.neighbours, wanted, *effort))
            for effort in _HEURISTICS
        ]

    def exact_pricer(self, relaxation: Relaxation) -> Pricer:
        node = relaxation.node
        if node.pool is not None:
            return PoolPricer(node.pool, self._tuning.routes_per_call)
        if self._exact_pricer == "cpsat":
            from qvrp.pricing.cpsat import CpSatPricer

            return CpSatPricer(self._stop)
        return _MeteredLabeling(relaxation.labeler, node, self._tuning)

    def price(
        self,
        relaxation: Relaxation,
        role: Role,
        pricer: Pricer,
        duals: Floats,
        smoother: Smoother | None = None,
    ) -> int:
        """One call of a pricer. Returns how many of its routes are new and improve the master."""
        with self._clock.timing(f"{role} pricing"):
            problem = relaxation.pricing_problem(duals, with_routes=role == "sampler")
            priced = pricer.price(problem)
        self._tally.rounds[role] += 1
        self._stop.check()
        if priced.floor is not None and role == "exact":
            relaxation.prove(problem, duals, priced.floor)
        with self._clock.timing("master LP"):
            added = relaxation.master.add_routes(priced.routes, below=-self._tolerance)
        self._tally.found[role] += added
        if smoother is not None:
            least = problem.reduced_costs(priced.routes[:1])[0] if priced.routes else 0.0
            smoother.learn(duals, least, missed=not added)
        return added

    def _sample(self, relaxation: Relaxation) -> int:
        if self.sampler is None or relaxation.node.pool is not None or not self._turns.take():
            return 0
        return self.price(relaxation, "sampler", self.sampler, relaxation.master.duals)


class _MeteredLabeling:
    """Exact labeling that notes its work on the node, where other devices look for it."""

    def __init__(self, labeler: Labeler, node: Node, tuning: Tuning) -> None:
        self._labeler, self._node, self._tuning = labeler, node, tuning

    def price(self, problem: PricingProblem) -> Priced:
        labeler, node, tuning = self._labeler, self._node, self._tuning
        before = labeler.work
        bounded = len(problem.penalties) > 0 and node.pricing_work >= tuning.bounded_from_work
        pricer = NgPricer(labeler, node.neighbours, tuning.routes_per_call, bounded=bounded)
        priced = pricer.price(problem)
        node.pricing_work = labeler.work - before + 1
        return priced


def drop_idle_columns(master: Master, per_row: int, slack: float) -> bool:
    """Once the master is ``slack`` times too large, keep the columns of least reduced cost."""
    wanted = per_row * master.matrix.shape[1]
    if len(master.table) <= slack * wanted or master.artificial:
        return False
    costs = master.reduced_costs()
    master.keep(columns=costs <= max(np.partition(costs, wanted)[wanted], master.noise))
    return True
