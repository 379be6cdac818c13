"""The root of a large instance, whose LP may not converge in a user's time.

The soft master does all that it can first. As it cools, cuts come in and neighbourhoods grow, and
from time to time an exact pricing gives a bound.
"""

import numpy as np

from qvrp.master.restricted import Contents
from qvrp.master.rows import Rows
from qvrp.master.soft import SoftMaster
from qvrp.pricing.compact.lanes import Lanes
from qvrp.pricing.compact.search import Rough
from qvrp.pricing.neighbourhoods import forbid_cycles, nearest, respects
from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Floats, Route, to_routes
from qvrp.runtime.stop import TooHard
from qvrp.runtime.tally import Tally
from qvrp.search.node.large_pricing import LargePricing, Priced
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.first_bounds import fewest_routes
from qvrp.separation.diversity import diverse
from qvrp.separation.heuristics import HeuristicSeparator


class LargeRoot:
    """Long routes are first priced with one resource, which is far quicker and often enough."""

    def __init__(
        self, relaxation: Relaxation, lanes: list[Lanes], tallies: dict[str, Tally]
    ) -> None:
        network, tuning = relaxation.network, relaxation.tuning
        self._relaxation, self._network, self._tuning = relaxation, network, tuning
        self._node, self._cuts = relaxation.node, tallies["separation"]
        self._soft = SoftMaster(network, relaxation.node.contents)
        self._pricing = LargePricing(relaxation, lanes, tallies["pricing"])
        self._routes = max(1, fewest_routes(network))
        self._moves = np.zeros(network.customers)  # of the prices in the last round, in radii
        self._rounds = self._bound_due = 0
        self._all_arcs_due, self._heat, self._floor = tuning.all_arcs_turns[0], 0.0, 0.0
        self._largest = max(tuning.large_neighbours)

    def climb(self) -> None:
        """Leaves the relaxation a master with the cuts, the best routes and the duals."""
        relaxation, pricing, tuning = self._relaxation, self._pricing, self._tuning
        strict, first = self._node.strict, tuning.large_heat
        self._node.strict = pricing.both  # a hint in the certificate
        try:
            self._cool(first)
            if pricing.has_second and not pricing.both and self._oversteps():
                pricing.both = self._node.strict = True
                self._shrink(min(self._largest, tuning.large_neighbours[1]))
                self._soft.keep(self._network.drivable(self._soft.columns))
                self._cool(first)
        finally:
            self._node.strict = strict
        rows, duals = self._soft.stated()
        columns = self._soft.columns[np.argsort(self._soft.reduced_costs(), kind="stable")]
        best = columns[self._network.drivable(columns)]
        known = self._node.contents.columns
        relaxation.master = relaxation.new_master(Contents(rows, known, duals=duals))
        relaxation.master.add_columns(best[: tuning.handed_routes * self._network.customers])

    def _cool(self, share: float) -> None:
        tuning = self._tuning
        while not self._relaxation.pruned:
            self._heat = share * self._relaxation.typical_step
            try:
                self._converge(share)
                cold = share <= tuning.cold_heat
                if cold or self._node.spent >= self._bound_due:
                    self._draw_bound()
                tight = self._node.bound > (1 - tuning.last_loss) * self._soft.value
                if cold and (tight or share < tuning.last_heat):
                    return
                share *= tuning.cooling
            except TooHard:
                self._weaken()

    def _converge(self, share: float) -> None:
        """Rounds until the duals have settled, or only swing."""
        span = self._tuning.large_rounds
        values: list[float] = []
        while not self._round(share) and len(values) < 4 * span:
            # A first bound looks at all arcs too, and takes no longer than a rough search of them.
            calm = self._floor > -self._tuning.calm_heats * self._heat
            first = calm and not self._bound_due and self._rounds + 1 >= self._all_arcs_due
            if first or 0 < self._bound_due <= self._node.spent:
                self._draw_bound()
            values.append(self._soft.value)
            if len(values) > span and values[-1] - values[-1 - span] < span * self._slow:
                return

    @property
    def _slow(self) -> float:
        """A round that gains less has done little."""
        return self._tuning.slow_heats * self._routes * self._heat

    def _round(self, share: float) -> bool:
        """Whether the duals have settled at this heat."""
        tuning, soft, heat = self._tuning, self._soft, self._heat
        self._rounds += 1
        two = self._pricing.both and self._pricing.has_second
        slack = 0.0 if share < tuning.exact_heats and not two else tuning.label_slack * heat
        rough = Rough(slack, tuning.label_margin * self._relaxation.typical_step)
        all_arcs = self._rounds >= self._all_arcs_due
        floor = float(self._price(*soft.stated(), rough, all_arcs).costs.min(initial=0.0))
        if all_arcs:
            missed = floor < min(2 * self._floor, -tuning.calm_heats * heat)
            self._all_arcs_due = self._rounds + tuning.all_arcs_turns[missed]
        self._floor = floor
        before, calm = soft.value, floor > -tuning.calm_heats * heat
        self._settle(bold=floor > -tuning.calm_heats * heat / 2)
        gain = soft.value - before
        if self._rounds % tuning.tightening_turn == 0:
            columns, values = soft.support(heat)
            routes = tuple(to_routes(columns.table))
            if tuning.capacity_cuts and share < tuning.large_heat:
                self._add_cuts(routes, values)
            self._forbid_cycles(routes[: tuning.cyclic_routes * self._routes])
        self._relaxation.on_work(self._relaxation.take_work())
        return self._relaxation.pruned or (calm and gain < self._slow)

    def _price(self, rows: Rows, duals: Floats, rough: Rough | None, all_arcs: bool) -> Priced:
        """Routes of a slightly positive reduced cost tell the master how far it can go."""
        tuning, under = self._tuning, self._tuning.calm_heats * self._heat
        priced = self._pricing.price(rows, duals, under, rough, all_arcs)
        self._soft.add(priced.columns, tuning.soft_routes * self._network.customers)
        self._soft.drop_repeats()
        return priced

    def _settle(self, bold: bool) -> None:
        """A price that went as far as it could may go further, while the routes keep up."""
        tuning, soft, customers = self._tuning, self._soft, self._network.customers
        unit, before = tuning.reach * self._heat, soft.duals[:customers]
        # Other duals grow by half, as far as the prices of one route can make up for that.
        radius = (np.abs(soft.duals) / unit / 2).clip(2, max(2, customers / self._routes))
        growth = tuning.reach_growth if bold else 1 / tuning.reach_growth
        radius[:customers] = (growth * np.abs(self._moves)).clip(1, tuning.most_reach)
        self._relaxation.labeler.work += soft.settle(
            self._heat, unit * radius, tuning.large_sweeps, tuning.large_pace
        )
        moves = (soft.duals[:customers] - before) / unit
        self._moves = np.where(moves * self._moves < 0, moves.clip(-0.5, 0.5), moves)

    def _add_cuts(self, routes: tuple[Route, ...], values: Floats) -> None:
        network, stop = self._network, self._relaxation.labeler.stop
        with self._relaxation.clock.timing("heuristic separation"):
            problem = SeparationProblem(
                routes=routes, values=values, form="edge", **network.loading
            )
            sets = HeuristicSeparator(stop, False, self._tuning.large_seeds).separate(problem)
            sets = sets[sets.sum(axis=1) > 1]  # a single customer's is its own row, not met yet
            sets = sets[diverse(sets, problem.violations(sets), network.customers)]
            self._soft.add_cuts(sets, problem.vehicles_needed(sets))
        self._cuts.rounds["heuristic"] += 1
        self._cuts.found["heuristic"] += len(sets)

    def _forbid_cycles(self, routes: tuple[Route, ...]) -> None:
        node, pricing, soft = self._node, self._pricing, self._soft
        usual = self._tuning.large_neighbours[pricing.both or not pricing.has_second]
        node.neighbours = forbid_cycles(node.neighbours, routes, min(usual, self._largest))
        soft.keep(respects(node.neighbours, soft.columns.table))

    def _draw_bound(self) -> None:
        """A bound charges the least reduced cost to as many routes as there can be. So where that
        is negative, the customers of such routes give way, and labeling runs again."""
        tuning, relaxation, customers = self._tuning, self._relaxation, self._network.customers
        (rows, duals), start = self._soft.stated(), self._node.spent
        if customers >= tuning.wary_from and not self._bound_due:
            duals[:customers] -= tuning.calm_heats * self._heat * self._routes / customers
        rough: Rough | None = Rough(0.0, tuning.label_margin * relaxation.typical_step)
        for turn in range(2 * tuning.early_bound_tries):
            columns, costs = self._price(rows, duals, rough, rough is None)
            relaxation.on_work(relaxation.take_work())
            floor = float(costs.min(initial=0.0))
            fine = -floor * self._network.most_routes <= tuning.bound_loss * self._soft.value
            if fine and not rough:
                break
            table, cut = columns.table[costs < 0], np.zeros(customers + 1)
            np.maximum.at(cut, table, (-costs[costs < 0] / (table > 0).sum(axis=1))[:, None])
            spare = -tuning.bound_margin * floor * self._routes / customers
            duals[:customers] -= tuning.overshoot**turn * cut[1:] + spare
            if turn or floor > -tuning.calm_heats * self._heat / 4:
                rough = None
        self._all_arcs_due = max(self._all_arcs_due, self._rounds + tuning.all_arcs_turns[1])
        self._bound_due = self._node.spent + int(tuning.bound_pause * (self._node.spent - start))

    def _oversteps(self) -> bool:
        columns, values = self._soft.support(self._heat)
        overstepping = values @ ~self._network.drivable(columns)
        return bool(overstepping > self._tuning.overstepping * values.sum())

    def _weaken(self) -> None:
        """Labels do not fit, so go on with a relaxation that has fewer."""
        size = int(self._node.neighbours.sum(axis=1).max())
        if self._pricing.both and self._pricing.has_second and size <= 4:
            self._pricing.both = self._pricing.has_second = self._node.strict = False
        elif size > 1:
            self._shrink(size // 2)
        else:
            raise TooHard

    def _shrink(self, size: int) -> None:
        self._largest, self._node.neighbours = size, nearest(self._network.nearness, size)
