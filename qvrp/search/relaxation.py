"""The LP relaxation of one node while it is being worked on."""

import numpy as np

from qvrp.master.duals import lagrangian_bound, pricing_problem
from qvrp.master.lp import open_lp
from qvrp.master.restricted import Contents, Master
from qvrp.pricing.labeler import Labeler
from qvrp.problem import CutForm, PricingProblem, Route, SeparationProblem
from qvrp.problem.arrays import Floats, to_routes
from qvrp.search.node import Node
from qvrp.search.run import Run

_KNOWN_ROUTES = 200


class Relaxation:
    def __init__(self, run: Run, node: Node) -> None:
        self.run = run
        self.node = node
        self.labeler = Labeler(run.stop, run.options.memory_limit)
        self.master = self.new_master(node.contents)
        # The last exact pricing: its problem, and the bound that goes with its reduced costs.
        self.proof: tuple[PricingProblem, float] | None = None

    def new_master(self, contents: Contents) -> Master:
        run = self.run
        return Master(
            run.instance,
            contents,
            lambda: open_lp(run.options.lp, run.stop),
            run.lp_unit,
            artificial_cost=1.5 * run.incumbent.cutoff + 100 * run.lp_unit,
        )

    @property
    def pruned(self) -> bool:
        return self.node.bound >= self.run.incumbent.cutoff

    @property
    def gap(self) -> float:
        """What the master's value lacks of the cutoff."""
        return self.run.incumbent.cutoff - self.master.objective

    def take_work(self) -> int:
        work = self.master.work + self.labeler.work
        self.master.work = self.labeler.work = 0
        return work

    def solve(self) -> None:
        with self.run.timing("master LP"):
            self.master.solve()
        self.run.advance(self.take_work())

    def pricing_problem(
        self, duals: Floats | None = None, with_routes: bool = False
    ) -> PricingProblem:
        return pricing_problem(
            self.run.instance,
            self.master.rows,
            self.master.duals if duals is None else duals,
            self.node.allowed,
            self.run.tolerance,
            self._known_routes() if with_routes else (),
        )

    def prove(self, problem: PricingProblem, duals: Floats, floor: float) -> None:
        """Draw the bound from a pricing that ran to its end."""
        bound = lagrangian_bound(self.run.instance, self.master.rows, duals, floor)
        self.proof = (problem, bound)
        self.node.bound = max(self.node.bound, bound)
        self.run.raise_bound(self.node.bound)

    def separation_problem(self, form: CutForm) -> SeparationProblem:
        table, values = self.master.support()
        return SeparationProblem(
            routes=tuple(to_routes(table)),
            values=values,
            demands=self.run.instance.loads,
            capacity=self.run.instance.load_limit,
            form=form,
        )

    def _known_routes(self) -> tuple[Route, ...]:
        master = self.master
        costs = np.maximum(master.reduced_costs(), self.run.tolerance)
        order = np.lexsort((-master.values, costs))
        elementary = master.matrix[order, : self.run.instance.customers].max(axis=1) <= 1
        return tuple(to_routes(master.table[order[elementary][:_KNOWN_ROUTES]]))
