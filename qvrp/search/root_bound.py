"""The paper's experiment: the root LP over elementary routes, from single-customer routes.

No warm start, box or classical heuristic hides the back end's share.
"""

from typing import Literal

from qvrp.pricing import Pricer
from qvrp.pricing.labeling import PATIENCE, ElementaryHeuristic, LabelingPricer
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Role
from qvrp.search.node.loop import NodeSolver
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.root import bare_root
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings
from qvrp.separation import Separator
from qvrp.separation.heuristics import HeuristicSeparator

PricingMethod = Literal["backend", "heuristic"]
SeparationMethod = Literal["backend", "heuristic", "exact"]


class RootBound:
    def __init__(self, settings: Settings, solver: NodeSolver, stop: Stop) -> None:
        self._network, self._options = settings.network, settings.options
        self._threads = settings.threads
        self.lp_value: float | None = None
        self._solver, self._stop = solver, stop
        self.lp_at_handover: float | None = None
        self.bound_before_cuts: float | None = None
        self.cuts = 0

    def compute(self, proof: Proof, pricing: PricingMethod, separation: SeparationMethod) -> None:
        relaxation = self._solver.relax(bare_root(self._network, proof.horizon))
        proof.nodes, self.cuts = 1, 0
        self._solve(relaxation)
        if (first := self._first_pricer(relaxation, pricing)) is not None:
            self._exhaust(relaxation, *first)
            if not relaxation.master.artificial:
                self.lp_at_handover = relaxation.master.objective
        exact = self._exact_pricer()
        self._exhaust(relaxation, "exact", exact)
        self.bound_before_cuts = proof.lower_bound
        if self._options.cuts == "none":
            return
        separators = self._separators(separation)
        while not relaxation.pruned and self._cut(relaxation, separators):
            self._solve(relaxation)
            self._exhaust(relaxation, "exact", exact)  # a bound after cuts is valid only now

    def _solve(self, relaxation: Relaxation) -> None:
        relaxation.solve()
        master = relaxation.master
        self.lp_value = None if master.artificial else master.objective

    def _exhaust(self, relaxation: Relaxation, role: Role, pricer: Pricer) -> None:
        """Price with one pricer until it first finds nothing."""
        while self._solver.columns.price(relaxation, role, pricer) and not relaxation.pruned:
            self._solve(relaxation)

    def _cut(self, relaxation: Relaxation, separators: list[tuple[Role, Separator]]) -> bool:
        problem = relaxation.separation_problem("route")
        for role, separator in separators:
            if added := self._solver.cuts.separate(relaxation.master, role, separator, problem):
                self.cuts += added
                return True
        return False

    def _first_pricer(
        self, relaxation: Relaxation, method: PricingMethod
    ) -> tuple[Role, Pricer] | None:
        if method == "heuristic":
            return "heuristic", ElementaryHeuristic(relaxation.labeler)
        sampler = self._solver.columns.sampler
        return None if sampler is None else ("sampler", sampler)

    def _exact_pricer(self) -> Pricer:
        if self._options.exact_pricer == "labeling":
            return LabelingPricer(
                self._stop, self._options.memory_limit, patience=PATIENCE, threads=self._threads
            )
        from qvrp.pricing.cpsat import CpSatPricer

        return CpSatPricer(self._stop)

    def _separators(self, method: SeparationMethod) -> list[tuple[Role, Separator]]:
        if method == "backend" and (sampler := self._solver.cuts.sampler) is not None:
            return [("sampler", sampler)]
        separators: list[tuple[Role, Separator]] = []
        if method != "exact":
            separators.append(("heuristic", HeuristicSeparator(self._stop, min_cuts=True)))
        if method != "heuristic":
            from qvrp.separation.cpsat import CpSatSeparator

            separators.append(("exact", CpSatSeparator(self._stop)))
        return separators
