"""Strong branching in phases: a shortlist, then the LP alone, then heuristic pricing.

The two sides of a candidate are tried on two cores. Nothing here proves a bound.
"""

from contextlib import suppress

import numpy as np

from qvrp.master.lp.interface import NumericalTrouble
from qvrp.master.rows import Rows
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.cores import on_both_cores
from qvrp.runtime.stop import TooHard
from qvrp.search.node.columns import ColumnGenerator
from qvrp.search.node.data import Node
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.tuning import Tuning
from qvrp.search.tree.branching import Candidates, candidates, decisions
from qvrp.search.tree.pseudo_costs import PseudoCosts

_PRICING_ROUNDS = 6


def branch(
    relaxation: Relaxation, columns: ColumnGenerator, tuning: Tuning, pseudo_costs: PseudoCosts
) -> list[Node]:
    node, master = relaxation.node, relaxation.master
    sets, entries = options = candidates(master)
    wanted = tuning.probed_candidates if node.pool is None else (tuning.probed_candidates + 1) // 2
    shortlist = _shortlist(wanted, options, pseudo_costs)
    splits = [decisions(sets[index], entries[index]) for index in shortlist]
    if len(splits) == 1:
        return [node.child(decision) for decision in splits[0]]

    def scores(values: Floats) -> Floats:
        gains = np.clip(values - master.objective, 1e-3 * relaxation.gap, relaxation.gap)
        return np.asarray(gains)

    probed = on_both_cores(lambda side: _probe(relaxation, [split[side] for split in splits]))
    gains = scores(np.stack([values for values, _ in probed], axis=1))
    relaxation.on_work(probed[0][1])
    for index, gain in zip(shortlist, gains, strict=True):
        pseudo_costs.learn(sets[index], entries[index], gain)
    finalists = np.argsort(-gains.prod(axis=1), kind="stable")[: tuning.priced_candidates]
    families = [[node.child(decision) for decision in splits[index]] for index in finalists]
    if len(families) == 1 or node.pool is not None:
        return families[0]

    def priced_score(children: list[Node]) -> float:
        priced = on_both_cores(lambda side: _price_briefly(relaxation.of(children[side]), columns))
        relaxation.on_work(priced[0][1])
        return float(scores(np.array([value for value, _ in priced])).prod())

    return max(families, key=priced_score)


def _shortlist(wanted: int, options: Candidates, pseudo_costs: PseudoCosts) -> Ints:
    """Half by their record, and half that look good: nearly half-way, and costly to get around."""
    records = np.array(list(map(pseudo_costs.score, *options)))
    by_record = np.argsort(-records, kind="stable")[: min(wanted // 2, np.count_nonzero(records))]
    balance = 0.5 - np.abs(options.entries % 1 - 0.5)
    looks = balance * np.where(options.sets.sum(axis=1) > 2, 1.5, 1.0) / (1 + (records > 0))
    looks[by_record] = 1.0
    looks[options.sets[:, 1:].all(axis=1)] = 2.0  # the route count
    return np.argsort(-looks, kind="stable")[:wanted]


def _probe(relaxation: Relaxation, rows: list[Rows]) -> tuple[Floats, int]:
    """The master's value under each row in turn, with no new columns, and the work it took."""
    master, stacked = relaxation.master, Rows.stack(rows)
    lp, basis, first = master.build_lp(), relaxation.node.contents.basis, master.matrix.shape[1]
    assert basis is not None
    free = np.full(len(rows), np.inf)
    coefficients = np.vstack([stacked.sides.astype(np.int16), stacked.coefficients(master.table)])
    lp.add_rows(-free, free, coefficients)
    start = basis.padded(len(basis.columns), first + len(rows))
    values, work = np.full(len(rows), master.objective), 0
    for index, (lower, upper) in enumerate(zip(*stacked.bounds, strict=True)):
        lp.set_row_bounds(first + index, lower, upper)
        with suppress(NumericalTrouble):
            solution = lp.solve(False, start)
            values[index] = solution.objective * master.unit
            work += master.work_of(solution)
        lp.set_row_bounds(first + index, -np.inf, np.inf)
    return values, work


def _price_briefly(child: Relaxation, columns: ColumnGenerator) -> tuple[float, int]:
    """The child's value after a few rounds of pricing, and the work. It keeps the new columns."""
    master = child.master
    heuristics = columns.heuristic_pricers(child)
    pricer = heuristics[0][1] if heuristics else columns.exact_pricer(child)
    master.solve()
    with suppress(TooHard):
        for _ in range(_PRICING_ROUNDS):
            if not master.add_routes(pricer.price(child.pricing_problem()).routes):
                break
            master.solve()
    child.node.contents = master.contents()
    return master.objective, child.take_work()
