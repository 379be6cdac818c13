"""The LP relaxation of one node while it is being worked on."""

from collections.abc import Callable

import numpy as np

from qvrp.master.duals import lagrangian_bound, pricing_problem
from qvrp.master.lp.choice import open_lp
from qvrp.master.restricted import Contents, Master
from qvrp.pricing.labeler import Labeler
from qvrp.pricing.neighbourhoods import is_elementary
from qvrp.problem import CutForm, PricingProblem, Route, SelectionProblem, SeparationProblem
from qvrp.problem.arrays import Floats, arc_sums, canonical, to_routes, to_table
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.search.node.data import Node
from qvrp.search.node.flows import whole_routes
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings

_KNOWN_ROUTES = 200


class Relaxation:
    """It prunes by the proof's incumbent, and tells the proof of its bounds and solutions.

    ``on_work`` hears of the work done after each LP, and may raise to end the run.
    """

    def __init__(
        self,
        node: Node,
        settings: Settings,
        proof: Proof,
        clock: Clock,
        stop: Stop,
        on_work: Callable[[int], None],
    ) -> None:
        self.node = node
        self.instance = settings.instance
        self.on_work = on_work
        self._settings, self._proof, self._clock, self._stop = settings, proof, clock, stop
        self.labeler = Labeler(stop, settings.options.memory_limit)
        self.master = self.new_master(node.contents)
        # The last exact pricing: its problem, and the bound that goes with its reduced costs.
        self.certificate: tuple[PricingProblem, float] | None = None

    def of(self, node: Node) -> "Relaxation":
        """That of another node, within the same run."""
        return Relaxation(node, self._settings, self._proof, self._clock, self._stop, self.on_work)

    def new_master(self, contents: Contents) -> Master:
        settings = self._settings
        return Master(
            self.instance,
            contents,
            lambda: open_lp(settings.options.lp, self._stop),
            settings.lp_unit,
            artificial_cost=1.5 * self.cutoff + 100 * settings.lp_unit,
        )

    @property
    def cutoff(self) -> float:
        return self._proof.incumbent.cutoff

    @property
    def has_incumbent(self) -> bool:
        return bool(self._proof.incumbent.routes)

    @property
    def pruned(self) -> bool:
        return self.node.bound >= self.cutoff

    @property
    def gap(self) -> float:
        """What the master's value lacks of the cutoff."""
        return self.cutoff - self.master.objective

    def take_work(self) -> int:
        work = self.master.work + self.labeler.work
        self.master.work = self.labeler.work = 0
        return work

    def solve(self) -> None:
        with self._clock.timing("master LP"):
            self.master.solve()
        self.on_work(self.take_work())

    def offer_solution(self) -> None:
        """If the master's solution is whole, it may be the new incumbent."""
        self._proof.incumbent.offer(whole_routes(self.master))

    def pricing_problem(
        self, duals: Floats | None = None, with_routes: bool = False
    ) -> PricingProblem:
        return pricing_problem(
            self.instance,
            self.master.rows,
            self.master.duals if duals is None else duals,
            self.node.allowed,
            self._settings.tolerance,
            self._known_routes() if with_routes else (),
        )

    def prove(self, problem: PricingProblem, duals: Floats, floor: float) -> None:
        """Draw the bound from a pricing that ran to its end."""
        bound = lagrangian_bound(self.instance, self.master.rows, duals, floor)
        self.certificate = (problem, bound)
        self.node.bound = max(self.node.bound, bound)
        self._proof.raise_bound(self.node.bound)

    def separation_problem(self, form: CutForm) -> SeparationProblem:
        table, values = self.master.support()
        return SeparationProblem(
            routes=tuple(to_routes(table)),
            values=values,
            demands=self.instance.loads,
            capacity=self.instance.load_limit,
            form=form,
        )

    def selection_problem(self) -> SelectionProblem:
        """The master's elementary routes and those of the incumbent."""
        master, instance = self.master, self.instance
        listed = zip(to_routes(master.table), master.values.tolist(), strict=True)
        values = {canonical(r, instance.symmetric): x for r, x in listed if is_elementary(r)}
        known = [canonical(route, instance.symmetric) for route in self._proof.incumbent.routes]
        values = dict.fromkeys(known, 0.0) | values
        routes, most = tuple(values), instance.vehicles or instance.customers
        return SelectionProblem(
            routes=routes,
            vehicles=np.zeros(len(routes)),
            costs=arc_sums(instance.distances, to_table(routes)),
            values=list(values.values()),
            reduced_costs=self.pricing_problem().reduced_costs(routes),
            customers=instance.customers,
            counts=(most,),
            least_routes=instance.min_vehicles,
            most_routes=most,
            known=tuple(range(len(known))),
        )

    def _known_routes(self) -> tuple[Route, ...]:
        master = self.master
        costs = np.maximum(master.reduced_costs(), self._settings.tolerance)
        order = np.lexsort((-master.values, costs))
        elementary = master.matrix[order, : self.instance.customers].max(axis=1) <= 1
        return tuple(to_routes(master.table[order[elementary][:_KNOWN_ROUTES]]))
