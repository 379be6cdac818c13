"""Classical separation of rounded capacity cuts, in the manner of CVRPSEP."""

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.runtime.stop import Stop
from qvrp.runtime.tolerances import CUT_VIOLATION
from qvrp.separation.greedy import Support, Walk, search_from
from qvrp.separation.shrinking import components, shrink

_TABU_STEPS = 20
_MOST_CANDIDATES = 1000


class HeuristicSeparator:
    """Components, then greedy growth and tabu search on the shrunk support graph.

    Minimum cuts are far slower than the rest, so they run only on request and as a last resort.
    """

    def __init__(self, stop: Stop, min_cuts: bool, seeds: int | None = None) -> None:
        """Sets grow from about so many ``seeds``, or else from every node."""
        self.seeds = seeds
        self.stop = stop
        self.min_cuts = min_cuts

    def separate(self, problem: SeparationProblem) -> Bools:
        flows = problem.edge_flows
        groups, shrunk = shrink(flows)
        support = Support(shrunk, shrunk.sum(axis=1), groups @ problem.demands, problem.capacity)
        group_of = groups.argmax(axis=0)
        # A route that enters a set twice counts once in the route form, so slack sets may do.
        slack = 1.0 if problem.form == "route" or problem.capacities else -CUT_VIOLATION
        grown = self._grow(support, slack)[:, group_of]
        found = problem.violated(np.vstack([components(flows > 0), grown]))
        if self.min_cuts and not len(found):
            from qvrp.separation.min_cuts import tightest_sets

            found = problem.violated(tightest_sets(support, self.stop)[:, group_of])
        return found

    def _grow(self, support: Support, slack: float) -> Bools:
        nodes = len(support.loads)
        vehicles = int(support.loads.sum()) // support.capacity + 1
        walk = Walk(np.zeros((2, nodes), bool), np.zeros((2, nodes)), np.zeros(nodes, np.int64))
        needed = np.arange(1, vehicles + 1, dtype=np.float64)
        slacks: dict[bytes, float] = {}
        stride = max(1, round(nodes / (self.seeds or nodes)))
        first = 1 + np.count_nonzero(support.flows) // 2 % min(stride, nodes - 1)  # varies by round
        for seed in range(first, nodes, stride):
            self.stop.check()
            sets, boundaries = np.zeros((vehicles, nodes), bool), 2 * (needed + slack)
            search_from(support, seed, _TABU_STEPS, walk, sets, boundaries)
            for count in np.flatnonzero(sets.any(axis=1)):
                slacks[sets[count].tobytes()] = boundaries[count] / 2 - needed[count]
        best = sorted(slacks, key=slacks.__getitem__)[:_MOST_CANDIDATES]
        return np.frombuffer(b"".join(best), np.bool_).reshape(-1, nodes)
