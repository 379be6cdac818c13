"""Classical separation of rounded capacity cuts, in the manner of CVRPSEP."""

from collections.abc import Iterable

import numpy as np

from qvrp.problem import SeparationProblem
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.runtime.stop import Stop
from qvrp.runtime.tolerances import CUT_VIOLATION
from qvrp.separation.diversity import diverse
from qvrp.separation.greedy import Support, Walk, search_from
from qvrp.separation.shrinking import components, shrink

_TABU_STEPS = 20
_MOST_CANDIDATES = 1000
_MOST_SEEDS = 60  # for the LP over edges, whose rounds must be quick


class HeuristicSeparator:
    """Components, then greedy growth and tabu search on the shrunk support graph.

    Minimum cuts are far slower than the rest, so they run only on request and as a last resort.
    """

    def __init__(self, stop: Stop, min_cuts: bool) -> None:
        self.stop = stop
        self.min_cuts = min_cuts

    def separate(self, problem: SeparationProblem) -> Bools:
        flows = problem.edge_flows
        support, group_of = _shrunk(flows, problem.demands, problem.capacity)
        # A route that enters a set twice counts once in the route form, so slack sets may do.
        slack = 1.0 if problem.form == "route" or problem.capacities else -CUT_VIOLATION
        grown = _grow(support, range(1, len(support.loads)), slack, self.stop)[:, group_of]
        found = problem.violated(np.vstack([components(flows > 0), grown]))
        if self.min_cuts and not len(found):
            from qvrp.separation.min_cuts import tightest_sets

            found = problem.violated(tightest_sets(support, self.stop)[:, group_of])
        return found


def cuts_of_flows(
    flows: Floats, loads: Ints, capacity: int, rng: np.random.Generator, stop: Stop
) -> tuple[Bools, Ints]:
    """Varied violated sets for a flow over edges, and the vehicles that each needs."""
    support, group_of = _shrunk(flows, loads, capacity)
    seeds = (1 + rng.permutation(len(support.loads) - 1)[:_MOST_SEEDS]).tolist()
    sets = np.vstack([components(flows > 0), _grow(support, seeds, -0.01, stop)[:, group_of]])
    one, other = np.nonzero(np.triu(flows))
    needed = np.maximum(-(-(sets @ loads) // capacity), 1)
    violations = needed - (sets[:, one] != sets[:, other]) @ flows[one, other] / 2
    violated = np.flatnonzero(violations > 0.01)
    chosen = violated[diverse(sets[violated], violations[violated], 30 + len(loads) // 8)]
    return sets[chosen], needed[chosen]


def _shrunk(flows: Floats, loads: Ints, capacity: int) -> tuple[Support, Ints]:
    groups, shrunk = shrink(flows)
    return Support(shrunk, shrunk.sum(axis=1), groups @ loads, capacity), groups.argmax(axis=0)


def _grow(support: Support, seeds: Iterable[int], slack: float, stop: Stop) -> Bools:
    nodes = len(support.loads)
    vehicles = int(support.loads.sum()) // support.capacity + 1
    walk = Walk(np.zeros((2, nodes), bool), np.zeros((2, nodes)), np.zeros(nodes, np.int64))
    needed = np.arange(1, vehicles + 1, dtype=np.float64)
    slacks: dict[bytes, float] = {}
    for seed in seeds:
        stop.check()
        sets, boundaries = np.zeros((vehicles, nodes), bool), 2 * (needed + slack)
        search_from(support, seed, _TABU_STEPS, walk, sets, boundaries)
        for count in np.flatnonzero(sets.any(axis=1)):
            slacks[sets[count].tobytes()] = (boundaries[count] / 2 - needed[count]) / needed[
                count
            ] ** 0.5
    best = sorted(slacks, key=slacks.__getitem__)[:_MOST_CANDIDATES]
    return np.frombuffer(b"".join(best), np.bool_).reshape(-1, nodes)
