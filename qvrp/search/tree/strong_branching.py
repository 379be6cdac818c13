"""Strong branching in phases: a shortlist, then the LP alone, then heuristic pricing.

Candidates are tried side by side. Nothing here proves a bound.
"""

from contextlib import suppress

import numpy as np

from qvrp.master.lp.interface import NumericalTrouble
from qvrp.master.rows import Rows
from qvrp.problem.arrays import Floats, Ints
from qvrp.problem.columns import Columns
from qvrp.runtime.cores import side_by_side
from qvrp.runtime.stop import TooHard
from qvrp.search.node.branching_sets import BranchingSets
from qvrp.search.node.data import Node
from qvrp.search.node.pricers import exact_pricer, heuristic_pricers
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.smoothing import Smoother
from qvrp.search.state.tuning import Tuning
from qvrp.search.tree.branching import Candidates, candidates, with_sets
from qvrp.search.tree.pseudo_costs import PseudoCosts


def branch(
    relaxation: Relaxation, pseudo_costs: PseudoCosts, sets: BranchingSets, fleet_only: bool
) -> list[Node]:
    """Sampled sets come on top of the shortlist, and last, so that they win no tie."""
    master, tuning = relaxation.master, relaxation.tuning
    drawn = () if fleet_only else sets.draw(relaxation)
    with relaxation.clock.timing("strong branching"):
        options = candidates(master, fleet_only)
        wanted, own = tuning.probed_candidates, len(options.values)
        wanted = wanted if master.estimates_cheaply else min(wanted, tuning.solved_candidates)
        wanted = wanted if relaxation.node.pool is None else (wanted + 1) // 2
        shortlist = _shortlist(wanted, options, pseudo_costs, tuning)
        if len(drawn):
            options = with_sets(options, master, np.asarray(drawn), tuning.sampled_candidates)
            shortlist = np.append(shortlist, np.arange(own, len(options.values)))
        chosen, children = _best(relaxation, options, shortlist, pseudo_costs)
    sets.count(len(shortlist), len(options.values) - own, chosen >= own)
    return children


def _best(
    relaxation: Relaxation, options: Candidates, shortlist: Ints, pseudo_costs: PseudoCosts
) -> tuple[int, list[Node]]:
    """The place of the candidate whose children gain most, and those."""
    node, master, tuning = relaxation.node, relaxation.master, relaxation.tuning
    threads = relaxation.labeler.threads
    splits = list(map(options.decisions, shortlist))
    if len(splits) == 1:
        return int(shortlist[0]), [node.child(decision) for decision in splits[0]]

    def scores(values: Floats) -> Floats:
        gains = np.clip(
            values - master.objective, tuning.least_gain * relaxation.gap, relaxation.gap
        )
        return np.asarray(gains)

    parts = np.array_split(np.arange(len(splits)), min(threads, len(splits)))
    probed = side_by_side(
        lambda part: _probe(relaxation, [splits[k] for k in parts[part]]), len(parts), threads
    )
    gains = scores(np.concatenate([values for values, _ in probed]))
    relaxation.on_work(probed[0][1])
    for index, gain in zip(shortlist, gains, strict=True):
        pseudo_costs.learn(options.key(index), options.values[index], gain)
    finalists = np.argsort(-gains.prod(axis=1), kind="stable")[: tuning.priced_candidates]
    children = [node.child(decision) for index in finalists for decision in splits[index]]
    # The master lacks the routes of another fleet, so that the LP alone misjudges counts.
    counts = options.rows.sets[shortlist, 1:].all() and node.pricing_work > tuning.dear_work
    if len(finalists) == 1 or node.pool is not None or not (relaxation.is_dear or counts):
        return int(shortlist[finalists[0]]), children[:2]

    def try_out(index: int) -> tuple[float, int]:
        return _price_briefly(relaxation.of(children[index], alone=True), tuning)

    values, works = zip(*side_by_side(try_out, len(children), threads), strict=True)
    relaxation.on_work(sum(works) // min(threads, len(children)))
    best = int(scores(np.array(values)).reshape(-1, 2).prod(axis=1).argmax())
    return int(shortlist[finalists[best]]), children[2 * best : 2 * best + 2]


def _shortlist(wanted: int, options: Candidates, pseudo_costs: PseudoCosts, tuning: Tuning) -> Ints:
    """Half by their record, and half that look good: nearly half-way, and costly to get around."""
    sets, values = options.rows.sets, options.values
    records = np.array([pseudo_costs.score(options.key(k), x) for k, x in enumerate(values)])
    by_record = np.argsort(-records, kind="stable")[: min(wanted // 2, np.count_nonzero(records))]
    balance = 0.5 - np.abs(values % 1 - 0.5)
    looks = balance * np.where(sets.sum(axis=1) > 2, tuning.set_appeal, 1.0) / (1 + (records > 0))
    looks[by_record] = 1.0
    counts = sets[:, 1:].all(axis=1)
    looks[counts] = 2.0 + balance[counts]
    return np.argsort(-looks, kind="stable")[:wanted]


def _probe(relaxation: Relaxation, splits: list[tuple[Rows, Rows]]) -> tuple[Floats, int]:
    """About the master's value under each decision, with no new columns, and the work it took."""
    master, rows = relaxation.master, Rows.stack([split[0] for split in splits])
    lp, basis, first = master.build_lp(), relaxation.node.contents.basis, master.matrix.shape[1]
    assert basis is not None
    free = np.full(len(rows), np.inf)
    lp.add_rows(-free, free, master.with_extras(rows, rows.coefficients(master.columns)))
    start = basis.padded(len(basis.columns), first + len(rows))
    values, work = np.full((len(rows), 2), master.objective), 0
    for index, split in enumerate(splits):
        for side, decision in enumerate(split):
            lp.set_row_bounds(first + index, *(bounds[0] for bounds in decision.bounds))
            with suppress(NumericalTrouble):
                objective, spent = lp.estimate(start)
                values[index, side], work = objective * master.unit, work + spent
        lp.set_row_bounds(first + index, -np.inf, np.inf)
    return values, work


def _price_briefly(child: Relaxation, tuning: Tuning) -> tuple[float, int]:
    """The child's value after a few rounds of pricing, and the work. It keeps the new columns.

    Its duals have not settled by then, so the parent's stay the centre of the box.
    """
    master, centre = child.master, child.master.duals
    Smoother(child)
    pricer = [*heuristic_pricers(child), exact_pricer(child)][0]
    master.solve()
    with suppress(TooHard):
        for _ in range(tuning.probing_rounds):
            found = [
                Columns.of(pricer.price(p).routes, p.vehicle) for p in child.pricing_problems()
            ]
            if not (found and master.add_columns(Columns.stack(found))):
                break
            master.solve()
    child.node.contents = master.contents()._replace(duals=centre)
    return master.objective, child.take_work()
