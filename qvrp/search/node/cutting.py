"""Rounds of cuts at one node: what to add, when to stop, and how to back off."""

import numpy as np

from qvrp.master.rows import Kind, Rows
from qvrp.pricing.labeler import UNLIMITED
from qvrp.pricing.neighbourhoods import forbid_cycles, nearest, respects
from qvrp.problem.arrays import Floats, RouteTable, to_routes
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import TooHard
from qvrp.search.node.capacity_cuts import CutGenerator
from qvrp.search.node.rank_1_rows import add_rank_1
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning
from qvrp.separation.rank_1 import MemoryForm, separate_rank_1

_STALLED_CAPACITY_ROUNDS = 3
_SEEDS = 40, 10  # of the cut heuristics, at the root and below it
_LIGHT_WORK = 1_200_000
_LONG_ROUTE = 16  # customers
_MOST_FOR_EDGES = 250  # a memory of edges takes room for every arc


class Cutter:
    """Capacity cuts are cheap and come first. Then neighbourhoods grow and rank-1 cuts follow,
    for as long as they close the gap and labeling can bear them."""

    def __init__(
        self, relaxation: Relaxation, cuts: CutGenerator, tuning: Tuning, clock: Clock
    ) -> None:
        self.relaxation = relaxation
        self._cuts, self._tuning, self._clock = cuts, tuning, clock
        self._capacity_value = self._round_value = -np.inf
        self._stalled, self._tailing = 0.0, 0
        self._undo: Rows | None = None  # the rows before the last round
        self._finished = False
        self._enumerated = relaxation.node.pool is not None

    def enforce_resources(self) -> bool:
        """Once the master uses a route that oversteps a resource, labeling must track them all."""
        node, master, network = (
            self.relaxation.node,
            self.relaxation.master,
            self.relaxation.network,
        )
        if node.strict or network.drivable(master.support()[0]).all():
            return False
        node.strict = True
        master.keep(columns=network.drivable(master.columns))
        return True

    def add_capacity_cuts(self) -> bool:
        tuning, master = self._tuning, self.relaxation.master
        progress = master.objective - self._capacity_value
        self._capacity_value = master.objective
        enough = tuning.least_progress * self._gap()
        if not 0 < enough <= progress:  # a fall tells less: pricing has found what it had missed
            self._stalled += 0.25 if progress <= -enough < 0 else 1
        if self._stalled >= _STALLED_CAPACITY_ROUNDS or master.artificial:
            return False
        return self._separate_capacity_cuts()

    def _separate_capacity_cuts(self) -> bool:
        tuning, master = self._tuning, self.relaxation.master
        if not tuning.capacity_cuts:
            return False
        problem = self.relaxation.separation_problem(tuning.cut_form)
        self._drop_idle_cuts()
        if self._cuts.by_sampler(master, problem):
            self._capacity_value = -np.inf  # a weak round of the sampler's is no stall
            return True
        # The search from a seed takes longer the more routes there are.
        seeds = int(
            _SEEDS[self.relaxation.node.depth > 0] * np.clip(10 / (master.values.sum() + 1), 0.4, 1)
        )
        return self._cuts.by_heuristics(master, problem, tuning.capacity_cuts_per_round, seeds) > 0

    def tighten(self) -> bool:
        """A round of everything, after exact pricing. False once it is time to branch."""
        relaxation = self.relaxation
        tuning, node, master = self._tuning, relaxation.node, relaxation.master
        self._undo, relaxation.labeler.allowance = None, UNLIMITED
        if node.pool is not None and not self._enumerated:
            self._enumerated, self._finished, self._tailing = True, False, 0
        progress, self._round_value = master.objective - self._round_value, master.objective
        self._tailing += progress < self._haste * tuning.least_progress * self._gap()
        if self._finished or self._tailing >= tuning.tailing_rounds:
            return False
        if node.pool is None and node.pricing_work > tuning.comfortable_work:
            return False

        columns, values = master.support()
        table = columns.table
        changed = self._separate_capacity_cuts()
        # At the root, capacity cuts go on by themselves for as long as they pay.
        self._stalled = _STALLED_CAPACITY_ROUNDS - (changed and node.depth == 0)
        self._capacity_value = master.objective
        if tuning.rank_1_cuts:
            with self._clock.timing("rank-1 separation"):
                changed |= self._add_rank_1(table, values)
        neighbours = forbid_cycles(node.neighbours, to_routes(table), tuning.most_neighbours)
        if not np.array_equal(neighbours, node.neighbours):
            node.neighbours, changed = neighbours, True
            master.keep(columns=respects(neighbours, master.columns.table))
        return changed

    def _add_rank_1(self, table: RouteTable, values: Floats) -> bool:
        relaxation, tuning = self.relaxation, self._tuning
        master, nodes = relaxation.master, relaxation.network.customers + 1
        most = int(self._haste * tuning.rank_1_per_round)
        cuts = separate_rank_1(table, values, nodes, most, tuning.finer_steps)
        if not len(cuts.wholes):
            return False
        form: MemoryForm = "full"
        if relaxation.node.pool is None:
            self._undo, relaxation.labeler.allowance = master.rows, tuning.rollback_work
            form = self._memory_form(values.sum())
        add_rank_1(master, cuts, table, form)
        return True

    @property
    def _haste(self) -> float:
        """While pricing is light, the LP sets the pace: rounds are larger, and must gain more."""
        node = self.relaxation.node
        return 1.8 if node.pool is not None or node.pricing_work < _LIGHT_WORK else 1.0

    def _memory_form(self, routes: float) -> MemoryForm:
        """Edges keep labeling lighter on long or timed routes; nodes need fewer rounds."""
        if self._tuning.cut_memory != "auto":
            return self._tuning.cut_memory
        network = self.relaxation.network
        timed = any(v.timing and v.timing.has_windows for v in network.vehicles)
        pays = timed or _LONG_ROUTE * routes <= network.customers
        return "edges" if pays and network.customers <= _MOST_FOR_EDGES else "nodes"

    def back_off(self) -> None:
        """Make labeling easier: undo the last round, or give up rank-1 cuts, or shrink the
        neighbourhoods. The node keeps the bound that it has proved."""
        relaxation = self.relaxation
        node, master = relaxation.node, relaxation.master
        self._finished, relaxation.labeler.allowance = True, UNLIMITED
        rank_1 = master.rows.kinds == Kind.RANK_1
        size = int(node.neighbours.sum(axis=1).max())
        if self._undo is not None:
            master.keep(rows=~rank_1)
            master.add_rows(self._undo[self._undo.kinds == Kind.RANK_1])
            self._undo = None
        elif rank_1.any():
            master.keep(rows=~rank_1)
        elif size > 1:
            node.neighbours = nearest(relaxation.network.cheapest, size // 2)
        else:
            raise TooHard

    def _drop_idle_cuts(self) -> None:
        master = self.relaxation.master
        idle = master.rows.is_cut & master.slack_rows()
        if idle.sum() > 10:
            master.keep(rows=~idle)

    def _gap(self) -> float:
        """Without a good incumbent, the gap says nothing about what progress to expect."""
        return min(self.relaxation.gap, 0.03 * self.relaxation.master.objective)
