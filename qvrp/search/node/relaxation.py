"""The LP relaxation of one node while it is being worked on."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qvrp.master.duals import PricingProblems, lagrangian_bound, pricing_problem
from qvrp.master.flows import whole_routes
from qvrp.master.lp.choice import open_lp
from qvrp.master.restricted import Contents, Master
from qvrp.master.rows import Rows
from qvrp.pricing.enumeration import reduced_costs
from qvrp.pricing.graph import Space
from qvrp.pricing.labeler import Labeler
from qvrp.problem import CutForm, PricingProblem, Route, SeparationProblem
from qvrp.problem.arrays import Floats, to_routes
from qvrp.problem.columns import Columns
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.search.node.data import Node
from qvrp.search.node.rota import Rota
from qvrp.search.node.steps import Step, extended
from qvrp.search.state.proof import Proof
from qvrp.search.state.scale import Scale
from qvrp.search.state.settings import Settings


class ExactPricing(NamedTuple):
    """One that ran to its end: its problem for each type, and the bound that goes with them."""

    problems: PricingProblems
    bound: float
    step: Step | None = None  # if there is to be a certificate

    def reduced_costs(self, columns: Columns) -> Floats:
        costs = np.empty(len(columns))
        for problem in self.problems:
            mine = columns.types == problem.vehicle
            costs[mine] = reduced_costs(problem, columns.routes_of(problem.vehicle))
        return costs

    def cheapest(self, columns: Columns, wanted: int) -> Columns:
        return columns[np.argsort(self.reduced_costs(columns), kind="stable")[:wanted]]


class Tools(NamedTuple):
    """What all relaxations of a run share. ``on_work`` hears of each LP, and may end the run."""

    labeler: Labeler
    clock: Clock
    stop: Stop
    on_work: Callable[[int], None]


class Relaxation:
    """It prunes by the proof's cutoff, and tells the proof of its bounds and solutions."""

    def __init__(self, node: Node, settings: Settings, proof: Proof, tools: Tools) -> None:
        self.node = node
        self.network = network = settings.network
        self.tuning, self.clock = settings.tuning, tools.clock
        self.labeler, self.on_work = tools.labeler, tools.on_work
        self._settings, self._proof, self._tools = settings, proof, tools
        level = max(proof.level, min(node.bound, proof.cutoff))
        self._scale = Scale.of(level, settings.instance.cost_unit, network.customers)
        self.tolerance = self._scale.tolerance
        self.typical_step = self._scale.within_range(network.typical_step)
        self.master = self.new_master(node.contents)
        self.priced: ExactPricing | None = None
        self.exact_works: dict[int, int] = {}  # of each type's last exact labeling
        self.may_fence = node.depth > 0
        self.rota = Rota(self.tuning.longest_rest, self.tuning.few_routes)

    def of(self, node: Node, alone: bool = False) -> "Relaxation":
        """That of another node. One that is ``alone`` can be worked on in another thread."""
        tools = self._tools._replace(labeler=self.labeler.helper()) if alone else self._tools
        return Relaxation(node, self._settings, self._proof, tools)

    def new_master(self, contents: Contents) -> Master:
        return Master(
            self.network,
            contents,
            partial(open_lp, self._settings.options.lp, self._tools.stop),
            self._scale.lp_unit,
            artificial_cost=self._scale.well_above(self.cutoff),
        )

    @property
    def cutoff(self) -> float:
        return self._proof.cutoff

    @property
    def has_incumbent(self) -> bool:
        return self._proof.incumbent.cost < np.inf

    @property
    def unit(self) -> float | None:
        """One that measures every cost."""
        return self._proof.incumbent.unit(self.cutoff)

    @property
    def is_dear(self) -> bool:
        """Whether exact pricing is, for each type."""
        return self.node.pricing_work > self.tuning.dear_work * self.network.types_in_use

    @property
    def is_light(self) -> bool:
        return 0 < self.node.pricing_work < self.tuning.light_work * self.network.types_in_use

    @property
    def pruned(self) -> bool:
        return self.node.bound >= self.cutoff

    @property
    def gap(self) -> float:
        """What the master's value lacks of the cutoff."""
        return self.cutoff - self.master.objective

    def gap_within(self, share: float) -> float:
        """The gap, but no more than a share of the master's value."""
        return min(self.gap, share * self.master.objective)

    def take_work(self) -> int:
        work = self.master.work + self.labeler.work
        self.master.work = self.labeler.work = 0
        self.node.spent += work
        return work

    def solve(self) -> None:
        with self.clock.timing("master LP"):
            self.master.solve()
        self.on_work(self.take_work())

    def offer_solution(self) -> None:
        """If the master's solution is whole, it may be the new incumbent."""
        self._proof.incumbent.offer_columns(whole_routes(self.master))

    def space(self, vehicle: int) -> Space:
        node, resources = self.node, self._settings.resources(vehicle)
        lowest = node.lowest[vehicle].spread() if vehicle in node.lowest else None
        strict = node.strict or resources.others_bind
        return Space(resources, node.neighbours, lowest, strict, float(node.middles[vehicle]))

    def pricing_problems(
        self, duals: Floats | None = None, with_routes: bool = False, rows: Rows | None = None
    ) -> PricingProblems:
        """One for each vehicle type that can still leave its depot."""
        network, allowed = self.network, self.node.allowed
        rows = self.master.rows if rows is None else rows
        duals = (self.master.duals if duals is None else duals).copy()
        vehicles, tolerance = np.flatnonzero(allowed[:, 0].any(axis=1)).tolist(), self.tolerance
        known = {k: self._known_routes(k) if with_routes else () for k in vehicles}

        def make(k: int) -> PricingProblem:
            return pricing_problem(
                network, k, rows, duals, allowed[k], tolerance=tolerance, known_routes=known[k]
            )

        return PricingProblems(network, vehicles, make)

    def prove(
        self,
        problems: PricingProblems,
        duals: Floats,
        floors: list[float],
        rows: Rows | None = None,
    ) -> None:
        """Draw the bound from pricings that all ran to their end."""
        by_type = np.zeros(len(self.network.vehicles))
        by_type[problems.vehicles] = floors
        rows = self.master.rows if rows is None else rows
        bound = lagrangian_bound(self.network, rows, duals, by_type.tolist())
        step = self._step(rows, duals, bound) if self.tuning.certified else None
        self.priced = ExactPricing(problems, bound, step)
        if step is not None and bound > self.node.bound:
            self.node.steps = extended(self.node.steps, step)
        self.raise_bound(bound)

    def note_reduction(self, **removed: Any) -> None:
        """Tell the certificate what the duals of the last exact pricing have removed."""
        if self.priced is not None and (step := self.priced.step) is not None:
            self.node.steps = extended(self.node.steps, step._replace(reduces=True, **removed))

    def _step(self, rows: Rows, duals: Floats, bound: float) -> Step:
        node = self.node
        neighbours = node.neighbours | self._settings.remembered if node.pool is None else None
        return Step(rows, duals.copy(), bound, neighbours, not node.strict, node.middles)

    def raise_bound(self, bound: float) -> None:
        self.node.bound = max(self.node.bound, bound)
        self._proof.raise_bound(self.node.bound)

    def separation_problem(self, form: CutForm) -> SeparationProblem:
        return self.separation_problems(form)[0]

    def separation_problems(self, form: CutForm) -> list[SeparationProblem]:
        """One for each measure of load."""
        columns, values = self.master.support()
        routes = tuple(to_routes(columns.table))
        return [
            SeparationProblem(routes=routes, values=values, form=form, **loading)
            for loading in self.network.loadings
        ]

    def _known_routes(self, vehicle: int) -> tuple[Route, ...]:
        """Another type's route is a good one to start from too, if this type can drive it."""
        master, most = self.master, self.tuning.known_routes
        costs = np.maximum(master.reduced_costs(), self.tolerance)
        order = np.lexsort((-master.values, master.columns.types != vehicle, costs))
        table = master.columns.table[order[master.elementary[order]][: 2 * most]]
        routes = to_routes(table[self.network.feasible(table, vehicle)])
        return tuple(dict.fromkeys(routes))[:most]
