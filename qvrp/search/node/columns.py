"""Column generation: the sampler when it is its turn, cheap labeling, and the exact pricer last."""

import numpy as np

from qvrp.pricing import Priced, Pricer
from qvrp.problem.arrays import Floats
from qvrp.problem.columns import Columns
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.column_effort import (
    Escalation,
    drop_idle_columns,
    has_settled,
    has_tailed_off,
    is_nearly_proved,
)
from qvrp.search.node.pricers import exact_pricer
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.samplers import Turns
from qvrp.search.node.smoothing import Smoother
from qvrp.search.state.settings import Settings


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
        if relaxation.pruned:
            return True
        try:
            converged = self._converge(relaxation, exactly, Smoother(relaxation), proof_under)
        finally:
            relaxation.master.box(None)
        if not relaxation.pruned:
            relaxation.solve()
        return converged

    def _converge(
        self, relaxation: Relaxation, exactly: bool, smoother: Smoother, proof_under: float
    ) -> bool:
        """Each pricer in turn, until it finds nothing or tails off."""
        tuning, master, dropped_at = self._tuning, relaxation.master, np.inf
        pricers = Escalation(relaxation, self.exact_pricer(relaxation), exactly)
        relaxation.solve()
        while not relaxation.pruned and (turn := pricers.turn()) is not None:
            role, before, duals = turn[0], master.objective, smoother.duals()
            if not (self._sample(relaxation) or self.price(relaxation, *turn, duals, smoother)):
                if duals is not master.duals:  # the smoothing has missed, and now gives way
                    continue
                pricers.go_past(smoother)
                continue
            if relaxation.pruned:
                break

            relaxation.solve()
            stalled = master.objective > dropped_at - master.noise
            if drop_idle_columns(
                relaxation, tuning.stalled_crowding if stalled else tuning.crowding
            ):
                dropped_at = master.objective
            gap = relaxation.gap_within(tuning.pricing_gap)
            if role == "heuristic":
                if has_tailed_off(relaxation, smoother.shortfall, gap):
                    pricers.go_past(smoother)
                relaxation.solve()
                continue

            relaxation.solve()
            if is_nearly_proved(relaxation):
                return True
            if (
                has_settled(relaxation, before - master.objective, gap)
                and relaxation.gap > proof_under
            ):
                return False
            pricers.spare_exact_pricer()
        return True

    def exact_pricer(self, relaxation: Relaxation, routes: int = 0) -> Pricer:
        if self._reference and relaxation.node.pool is None:
            from qvrp.pricing.cpsat import CpSatPricer

            return CpSatPricer(self._stop)
        return exact_pricer(relaxation, routes)

    def price(
        self,
        relaxation: Relaxation,
        role: Role,
        pricer: Pricer,
        duals: Floats | None = None,
        smoother: Smoother | None = None,
    ) -> int:
        """One call of a pricer for each type. Returns how many routes the master took."""
        master = relaxation.master
        duals = master.duals if duals is None else duals
        # A bound needs every type. It comes once the others find nothing, or if it may prune.
        partial = role == "exact" and relaxation.gap > 0 and relaxation.node.pool is None
        columns, _ = self.ask(relaxation, role, pricer, duals, partial)
        with self._clock.timing("master LP"):
            found = master.describe(columns)
            added = master.add_described(found, below=-relaxation.tolerance)
        self._tally.found[role] += added
        if smoother is not None:
            smoother.learn(duals, found, missed=not added)
        return added

    def ask(
        self,
        relaxation: Relaxation,
        role: Role,
        pricer: Pricer,
        duals: Floats,
        partial: bool = False,
    ) -> tuple[Columns, list[float]]:
        """The routes and floors of one call for each type. An exact call raises the bound."""
        with self._clock.timing(f"{role} pricing"):
            problems = relaxation.pricing_problems(duals, with_routes=role == "sampler")
            answers: dict[int, Priced] = {}
            for places in relaxation.rota.turns(problems.vehicles, partial or role == "heuristic"):
                if not any(answer.routes for answer in answers.values()):
                    answers |= {problems.vehicles[k]: pricer.price(problems[k]) for k in places}
        relaxation.rota.learn({vehicle: len(one.routes) for vehicle, one in answers.items()})
        self._tally.rounds[role] += len(answers)
        set_up = self._tuning.call_work + self._tuning.arc_work * relaxation.network.customers**2
        relaxation.labeler.work += len(answers) * set_up
        self._stop.check()
        floors = [answer.floor for answer in answers.values() if answer.floor is not None]
        if role == "exact" and len(floors) == len(problems):
            relaxation.prove(problems, duals, floors)
        routes = [route for answer in answers.values() for route in answer.routes]
        types = np.repeat(list(answers), [len(answer.routes) for answer in answers.values()])
        return Columns.of(routes, types), floors

    def _sample(self, relaxation: Relaxation) -> int:
        if self.sampler is None or relaxation.node.pool is not None or not self._turns.take():
            return 0
        return self.price(relaxation, "sampler", self.sampler)
