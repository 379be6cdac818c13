"""Calls the separators of rounded capacity cuts, and makes rows of the sets that they find."""

from qvrp.master.restricted import Master
from qvrp.master.rows import Kind, Rows
from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.runtime.clock import Clock
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Role, Tally
from qvrp.search.node.samplers import Turns
from qvrp.search.state.tuning import Tuning
from qvrp.separation import Separator
from qvrp.separation.diversity import diverse
from qvrp.separation.heuristics import HeuristicSeparator


class CutGenerator:
    """Each method returns how many cuts the master took."""

    def __init__(
        self, tuning: Tuning, sampler: Separator | None, tally: Tally, clock: Clock, stop: Stop
    ) -> None:
        self.sampler = sampler
        self._heuristics = tuning.cut_heuristics
        self._turns = Turns(tuning.sampler_rounds, tuning.sampler_share)
        self._tally, self._clock, self._stop = tally, clock, stop

    def by_sampler(self, master: Master, problem: SeparationProblem) -> int:
        if self.sampler is None or not self._turns.take():
            return 0
        return self.separate(master, "sampler", self.sampler, problem)

    def by_heuristics(
        self, master: Master, problem: SeparationProblem, most: int, seeds: int | None = None
    ) -> int:
        if not self._heuristics:
            return 0
        heuristics = HeuristicSeparator(self._stop, min_cuts=False, seeds=seeds)
        return self.separate(master, "heuristic", heuristics, problem, most)

    def separate(
        self,
        master: Master,
        role: Role,
        separator: Separator,
        problem: SeparationProblem,
        most: int | None = None,
    ) -> int:
        with self._clock.timing(f"{role} separation"):
            sets = separator.separate(problem)
            if most is not None:
                sets = sets[diverse(sets, problem.violations(sets), most)]
        self._tally.rounds[role] += 1
        self._stop.check()
        if len(sets):
            with self._clock.timing("master LP"):
                master.add_rows(capacity_rows(problem, sets))
        self._tally.found[role] += len(sets)
        return len(sets)


def capacity_rows(problem: SeparationProblem, sets: Bools) -> Rows:
    needed = problem.vehicles_needed(sets)
    if problem.form == "route":
        return Rows.of(Kind.TOUCH, sets, needed, at_least=True, is_cut=True)
    return Rows.entries(sets, needed, at_least=True, is_cut=True)
