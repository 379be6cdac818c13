"""The paper's experiment: the root LP over elementary routes, from single-customer routes.

No warm start, smoothing or classical heuristic hides the back end's share.
"""

from typing import Literal

from qvrp.pricing import Pricer
from qvrp.pricing.labeling import PATIENCE, LabelingPricer, elementary_heuristic
from qvrp.search.columns import price
from qvrp.search.cutting import separate
from qvrp.search.node import Node
from qvrp.search.relaxation import Relaxation
from qvrp.search.run import Run
from qvrp.separation import Separator
from qvrp.separation.heuristics import HeuristicSeparator
from qvrp.tally import Role

PricingMethod = Literal["backend", "heuristic"]
SeparationMethod = Literal["backend", "heuristic", "exact"]


class RootBound:
    def __init__(self, run: Run, pricing: PricingMethod, separation: SeparationMethod) -> None:
        self.run = run
        self._pricing = pricing
        self._separation = separation
        self.lp_at_handover: float | None = None
        self.bound_before_cuts: float | None = None
        self.cuts = 0

    def compute(self) -> None:
        run = self.run
        relaxation = Relaxation(run, Node.root(run.instance, 1, run.instance.min_vehicles, ()))
        run.nodes = 1
        relaxation.solve()
        if (first := self._first_pricer(relaxation)) is not None:
            _exhaust(relaxation, *first)
            if not relaxation.master.artificial:
                self.lp_at_handover = relaxation.master.objective
        exact = self._exact_pricer()
        _exhaust(relaxation, "exact", exact)
        self.bound_before_cuts = run.lower_bound
        if run.options.cuts == "none":
            return
        separators = self._separators()
        while not relaxation.pruned and self._cut(relaxation, separators):
            relaxation.solve()
            _exhaust(relaxation, "exact", exact)  # a bound after cuts is valid only now

    def _cut(self, relaxation: Relaxation, separators: list[tuple[Role, Separator]]) -> bool:
        problem = relaxation.separation_problem("route")
        for role, separator in separators:
            if added := separate(relaxation, role, separator, problem):
                self.cuts += added
                return True
        return False

    def _first_pricer(self, relaxation: Relaxation) -> tuple[Role, Pricer] | None:
        if self._pricing == "heuristic":
            nodes = len(self.run.instance.demands)
            return "heuristic", elementary_heuristic(relaxation.labeler, nodes)
        sampler = self.run.samplers.pricer
        return None if sampler is None else ("sampler", sampler)

    def _exact_pricer(self) -> Pricer:
        if self.run.options.exact_pricer == "labeling":
            return LabelingPricer(self.run.stop, self.run.options.memory_limit, patience=PATIENCE)
        from qvrp.pricing.cpsat import CpSatPricer

        return CpSatPricer(self.run.stop)

    def _separators(self) -> list[tuple[Role, Separator]]:
        run = self.run
        if self._separation == "backend" and run.samplers.separator is not None:
            return [("sampler", run.samplers.separator)]
        separators: list[tuple[Role, Separator]] = []
        if self._separation != "exact":
            separators.append(("heuristic", HeuristicSeparator(run.stop, min_cuts=True)))
        if self._separation != "heuristic":
            from qvrp.separation.cpsat import CpSatSeparator

            separators.append(("exact", CpSatSeparator(run.stop)))
        return separators


def _exhaust(relaxation: Relaxation, role: Role, pricer: Pricer) -> None:
    """Price with one pricer until it first finds nothing."""
    while price(relaxation, role, pricer, relaxation.master.duals) and not relaxation.pruned:
        relaxation.solve()
