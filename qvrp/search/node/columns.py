"""Column generation: the sampler when it is its turn, cheap labeling, and the exact pricer last."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.pricing import Pricer
from qvrp.problem.arrays import Floats
from qvrp.problem.columns import Columns
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.pricers import exact_pricer, heuristic_pricers
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.samplers import Turns
from qvrp.search.node.smoothing import Smoother
from qvrp.search.state.settings import Settings

_CALL_WORK = 300_000  # what the arrays of one pricing call cost to set up, at the least
# Exact labeling with so much work is worth a heuristic before it, and with more a second.
_CHEAP_WORK, _DEAR_WORK = 1_500_000, 5_000_000
_SETTLED = 0.03  # of the gap; an exact round that lowers the master no more has only a bound to add


class ColumnGenerator:
    def __init__(
        self, settings: Settings, sampler: Pricer | None, tally: Tally, clock: Clock, stop: Stop
    ) -> None:
        self.sampler = sampler
        self._tuning, self._reference = settings.tuning, settings.options.exact_pricer == "cpsat"
        self._turns = Turns(self._tuning.sampler_rounds, self._tuning.sampler_share)
        self._tally, self._clock, self._stop = tally, clock, stop

    def generate(self, relaxation: Relaxation, exactly: bool, proof_under: float = np.inf) -> bool:
        """Add columns until the heuristics find none or, ``exactly``, until there are none.

        The last rounds of exact pricing raise the bound and hardly move the master. They are left
        out while the gap is wider than ``proof_under``, and the answer is then False. It ends early
        once the node's bound reaches the cutoff.
        """
        tuning, master = self._tuning, relaxation.master
        radius = tuning.box * relaxation.typical_step if relaxation.node.pool is None else np.inf
        try:
            smoother = Smoother(master, radius)
            converged = self._converge(relaxation, exactly, smoother, proof_under)
        finally:
            master.box(None)
        relaxation.solve()
        return converged

    def _converge(
        self, relaxation: Relaxation, exactly: bool, smoother: Smoother, proof_under: float
    ) -> bool:
        """Each pricer in turn, until it finds nothing or tails off."""
        tuning, node, master = self._tuning, relaxation.node, relaxation.master
        pricers: list[tuple[Role, Pricer]] = []
        if node.pool is None and not 0 < node.pricing_work < _CHEAP_WORK:
            pricers += [("heuristic", pricer) for pricer in heuristic_pricers(relaxation, tuning)]
        if exactly or not pricers:
            pricers.append(("exact", self.exact_pricer(relaxation)))
        level, dropped_at = 0, np.inf
        relaxation.solve()
        while level < len(pricers) and not relaxation.pruned:
            (role, pricer), before = pricers[level], master.objective
            if level and role == "heuristic" and node.pricing_work <= _DEAR_WORK:
                level += 1
                continue
            smoothed = smoother.duals() is not master.duals
            if not (self._sample(relaxation) or self.price(relaxation, role, pricer, smoother)):
                if smoothed:
                    continue
                if smoother.loosen():
                    relaxation.solve()
                else:
                    level += 1
                continue
            relaxation.solve()
            # While the value stands still, dropped columns can come back for ever.
            stalled = master.objective > dropped_at - master.noise
            if drop_idle_columns(master, tuning.columns_per_row, slack=4.0 if stalled else 1.5):
                dropped_at = master.objective
            gap = min(relaxation.gap, 0.02 * master.objective)
            if role == "heuristic":
                level += smoother.shortfall < tuning.tailing_columns * gap and not smoother.loosen()
            relaxation.solve()
            if role == "heuristic":
                continue
            if _nearly_proved(relaxation, tuning.tailing_bound):
                return True
            settled = before - master.objective < _SETTLED * gap and not master.pressing
            if settled and relaxation.gap > proof_under:
                return False
            level -= level > 0 and node.pricing_work > _DEAR_WORK
        return True

    def exact_pricer(self, relaxation: Relaxation, routes: int = 0) -> Pricer:
        if self._reference and relaxation.node.pool is None:
            from qvrp.pricing.cpsat import CpSatPricer

            return CpSatPricer(self._stop)
        return exact_pricer(relaxation, self._tuning, routes)

    def price(
        self, relaxation: Relaxation, role: Role, pricer: Pricer, smoother: Smoother | None = None
    ) -> int:
        """One call of a pricer for each type. Returns how many routes the master took."""
        duals = relaxation.master.duals if smoother is None else smoother.duals()
        columns, _ = self.ask(relaxation, role, pricer, duals)
        with self._clock.timing("master LP"):
            added = relaxation.master.add_columns(columns, below=-relaxation.tolerance)
        self._tally.found[role] += added
        if smoother is not None:
            smoother.learn(duals, columns, missed=not added)
        return added

    def ask(
        self, relaxation: Relaxation, role: Role, pricer: Pricer, duals: Floats
    ) -> tuple[Columns, list[float]]:
        """The routes and floors of one call for each type. An exact call raises the bound."""
        with self._clock.timing(f"{role} pricing"):
            problems = relaxation.pricing_problems(duals, with_routes=role == "sampler")
            answers = [pricer.price(problem) for problem in problems]
        self._tally.rounds[role] += len(problems)
        relaxation.labeler.work += len(problems) * (
            _CALL_WORK + 20 * relaxation.network.customers**2
        )
        self._stop.check()
        floors = [answer.floor for answer in answers if answer.floor is not None]
        if role == "exact" and len(floors) == len(problems):
            relaxation.prove(problems, duals, floors)
        routes = [route for answer in answers for route in answer.routes]
        types = [
            p.vehicle for p, answer in zip(problems, answers, strict=True) for _ in answer.routes
        ]
        return Columns.of(routes, types), floors

    def _sample(self, relaxation: Relaxation) -> int:
        if self.sampler is None or relaxation.node.pool is not None or not self._turns.take():
            return 0
        return self.price(relaxation, "sampler", self.sampler)


def _nearly_proved(relaxation: Relaxation, share: float) -> bool:
    """Whether the bound lacks only a share of the gap to the master's value."""
    master, certificate = relaxation.master, relaxation.certificate
    if certificate is None or master.pressing:
        return False
    lacking = master.objective - certificate.bound
    return lacking < share * min(relaxation.gap, 0.01 * certificate.bound)


def drop_idle_columns(master: Master, per_row: int, slack: float) -> bool:
    """Once the master is ``slack`` times too large, keep the columns of least reduced cost."""
    # A master with few cuts needs more for each row, or one round of pricing would fill it.
    wanted = per_row * (master.matrix.shape[1] + min(3 * master.network.customers // 2, 150))
    if len(master.columns) <= slack * wanted or master.artificial:
        return False
    costs = master.reduced_costs()
    master.keep(columns=costs <= max(np.partition(costs, wanted)[wanted], master.noise))
    return True
