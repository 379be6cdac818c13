"""Rounds of cuts at one node: what to add, when to stop, and how to back off."""

from dataclasses import replace

import numpy as np

from qvrp.master.rows import Kind, Rows
from qvrp.pricing.labeler import UNLIMITED
from qvrp.pricing.neighbourhoods import forbid_cycles, nearest, respects
from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import to_routes
from qvrp.search.relaxation import Relaxation
from qvrp.separation import Separator
from qvrp.separation.capacity_cuts import capacity_rows, diverse
from qvrp.separation.heuristics import HeuristicSeparator
from qvrp.separation.subset_rows import separate_subset_rows
from qvrp.stop import TooHard
from qvrp.tally import Role

_STALLED_CAPACITY_ROUNDS = 3


def separate(
    relaxation: Relaxation,
    role: Role,
    separator: Separator,
    problem: SeparationProblem,
    most: int | None = None,
) -> int:
    """One call of a separator. Returns how many capacity cuts the master took."""
    run = relaxation.run
    with run.timing(f"{role} separation"):
        sets = separator.separate(problem)
        if most is not None:
            sets = diverse(problem, sets, most)
    run.separation.rounds[role] += 1
    run.stop.check()
    if len(sets):
        with run.timing("master LP"):
            relaxation.master.add_rows(capacity_rows(problem, sets))
    run.separation.found[role] += len(sets)
    return len(sets)


class Cutter:
    """Capacity cuts are cheap and come first. Then neighbourhoods grow and subset-row cuts follow,
    for as long as they close the gap and labeling can bear them."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self._capacity_value = self._round_value = -np.inf
        self._stalled = self._tailing = 0
        self._undo: Rows | None = None  # the rows before the last round
        self._finished = False
        self._enumerated = relaxation.node.pool is not None

    def add_capacity_cuts(self) -> bool:
        relaxation = self.relaxation
        run, master = relaxation.run, relaxation.master
        progress = master.objective - self._capacity_value
        self._capacity_value = master.objective
        self._stalled += progress < run.tuning.least_progress * self._gap()
        if self._stalled >= _STALLED_CAPACITY_ROUNDS or master.artificial:
            return False
        return self._separate_capacity_cuts()

    def _separate_capacity_cuts(self) -> bool:
        relaxation = self.relaxation
        run = relaxation.run
        if not run.tuning.capacity_cuts:
            return False
        problem = relaxation.separation_problem(run.tuning.cut_form)
        most, sampler = run.tuning.capacity_cuts_per_round, run.samplers.separator
        self._drop_idle_cuts()
        turns = run.separation_turns
        if sampler and turns.take() and separate(relaxation, "sampler", sampler, problem):
            self._capacity_value = -np.inf  # a weak round of the sampler's is no stall
            return True
        heuristics = HeuristicSeparator(run.stop, min_cuts=False)
        return separate(relaxation, "heuristic", heuristics, problem, most) > 0

    def tighten(self) -> bool:
        """A round of everything, after exact pricing. False once it is time to branch."""
        relaxation = self.relaxation
        run, node, master = relaxation.run, relaxation.node, relaxation.master
        self._undo, relaxation.labeler.allowance = None, UNLIMITED
        if node.pool is not None and not self._enumerated:
            self._enumerated, self._finished, self._tailing = True, False, 0
        progress, self._round_value = master.objective - self._round_value, master.objective
        self._tailing += progress < run.tuning.least_progress * self._gap()
        if self._finished or self._tailing >= run.tuning.tailing_rounds:
            return False
        if node.pool is None and node.pricing_work > run.tuning.comfortable_work:
            return False

        table, values = master.support()
        changed = self._separate_capacity_cuts()
        self._stalled = _STALLED_CAPACITY_ROUNDS
        if run.tuning.subset_row_cuts:
            with run.timing("subset-row separation"):
                changed |= self._add_subset_rows(table, values)
        neighbours = forbid_cycles(node.neighbours, to_routes(table), run.tuning.most_neighbours)
        if not np.array_equal(neighbours, node.neighbours):
            node.neighbours, changed = neighbours, True
            master.keep(columns=respects(neighbours, master.table))
        return changed

    def _add_subset_rows(self, table: np.ndarray, values: np.ndarray) -> bool:
        relaxation = self.relaxation
        tuning, master = relaxation.run.tuning, relaxation.master
        enumerated = relaxation.node.pool is not None
        nodes = len(relaxation.node.allowed)
        cuts = separate_subset_rows(
            table, values, nodes, tuning.subset_rows_per_round, full_memory=enumerated
        )
        if not len(cuts):
            return False
        if not enumerated:
            self._undo, relaxation.labeler.allowance = master.rows, tuning.rollback_work
        # A cut on the same set as an older one takes over its memory and its place.
        places = {row.tobytes(): place for place, row in enumerate(cuts.sets)}
        memories, kept = cuts.memories.copy(), np.ones(len(master.rows), np.bool_)
        for old in np.flatnonzero(master.rows.kinds == Kind.PAIRS):
            if (place := places.get(master.rows.sets[old].tobytes())) is not None:
                memories[place] |= master.rows.memories[old]
                kept[old] = False
        master.add_rows(replace(cuts, memories=memories))
        master.keep(rows=np.append(kept, np.ones(len(cuts), np.bool_)))
        return True

    def back_off(self) -> None:
        """Make labeling easier: undo the last round, or give up subset-row cuts, or shrink the
        neighbourhoods. The node keeps the bound that it has proved."""
        relaxation = self.relaxation
        node, master = relaxation.node, relaxation.master
        self._finished, relaxation.labeler.allowance = True, UNLIMITED
        subset_rows = master.rows.kinds == Kind.PAIRS
        size = int(node.neighbours.sum(axis=1).max())
        if self._undo is not None:
            master.keep(rows=~subset_rows)
            master.add_rows(self._undo[self._undo.kinds == Kind.PAIRS])
            self._undo = None
        elif subset_rows.any():
            master.keep(rows=~subset_rows)
        elif size > 1:
            node.neighbours = nearest(relaxation.run.instance.distances, size // 2)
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
