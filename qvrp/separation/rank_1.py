"""Limited-memory rank-1 cuts (Jepsen et al. 2008; Pecin et al. 2017).

Give each customer of a small set a fraction. The wholes that the routes collect, each rounded down,
cannot pass the sum of all fractions, rounded down. With halves on an odd set, this is a subset-row
cut. A cut remembers what is left over only while the route stays within its memory, which is just
large enough for the routes that violate it now. That keeps labels comparable and pricing fast.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable
from qvrp.problem.within import add_within
from qvrp.separation.rank_1_search import (
    Visitors,
    find_triples,
    improve_sets,
    left_sides,
    remember,
    spread,
)

MemoryForm = Literal["nodes", "edges", "full"]

_LEAST_VIOLATION = 0.02  # less moves the bound too little to be worth a row
_TOGETHER = 0.999  # of a route; such customers add nothing to each other's cuts
# Nearly violated triples are the seeds of larger sets. The bar rises if there are too many.
_SEED_VALUE, _SEED_RISE, _MOST_TRIPLES = 0.85, 0.1, 50_000
_SEEDS, _SPARE_SEEDS = 150, 20  # at most, and beyond one for each customer
_KEPT_TRIPLES = 1500
_LEAST_ROOM, _ROOM_SHARE = 3, 6  # a customer's cuts in one round: so many, or times its share

# The steps of each member and the steps in a whole: all that give facets on up to five rows.
_HALVES = (((1, 1, 1, 1, 1), 2),)
_FINER = (
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 3),
    ((2, 2, 2, 1, 1), 3),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 3, 2, 2, 1), 4),
    ((3, 2, 2, 1, 1), 5),
)


class Cuts(NamedTuple):
    steps: NDArray[np.int8]  # [cut, node]
    wholes: Ints

    @property
    def sides(self) -> Ints:
        return np.asarray(self.steps.sum(axis=1) // self.wholes)


def separate_rank_1(table: RouteTable, values: Floats, nodes: int, most: int, finer: bool) -> Cuts:
    """Up to ``most`` violated cuts on three to five customers, or on one that a route revisits."""
    visits = np.zeros((len(table), nodes), np.float32)
    np.add.at(visits, (np.arange(len(table))[:, None], table), 1)
    visits[:, 0] = 0
    together = np.zeros((nodes, nodes))
    add_within(visits > 0, values, together)
    apart = (together <= _TOGETHER) & ~np.eye(nodes, dtype=np.bool_)
    visitors = _visitors(table, values, apart)
    once = _visitors(_without_returns(table), values, apart) if visits.max() > 1 else visitors

    triples, wanted = _triples(once, together), min(_SEEDS, nodes + _SPARE_SEEDS)
    singles = np.flatnonzero((visits > 1).any(axis=0))[:, None]
    found = [_cuts(singles, (1,), 2, nodes), _cuts(triples, (1, 1, 1), 2, nodes)]
    seeds = triples[:: max(1, len(triples) // (2 * wanted))][:wanted]
    for steps, whole in _HALVES + _FINER * finer:
        members = np.zeros((len(seeds), len(steps)), np.int64)
        members[:, :3] = np.take_along_axis(
            seeds, (np.arange(len(seeds))[:, None] + range(3)) % 3, 1
        )
        sums, counts = np.empty(len(seeds)), np.zeros(len(table), np.int64)
        improve_sets(visitors, np.array(steps), whole, members, counts, np.empty(nodes), sums)
        violated = members.all(axis=1) & (sums > sum(steps) // whole + _LEAST_VIOLATION)
        found.append(_cuts(members[violated], steps, whole, nodes))

    cuts = Cuts(*map(np.concatenate, zip(*found, strict=True)))
    sums = np.empty(len(cuts.wholes))
    left_sides(visitors, cuts.steps, cuts.wholes, np.zeros(len(table), np.int64), sums)
    violations = sums - cuts.sides
    # Larger sets and finer steps cost labeling more.
    burdens = np.sqrt(np.maximum((cuts.steps > 0).sum(axis=1), 3) / 3) * (cuts.wholes / 2) ** 0.25
    chosen = _spread(cuts.steps > 0, violations / burdens, most)
    return Cuts(cuts.steps[chosen], cuts.wholes[chosen])


def _visitors(table: RouteTable, values: Floats, apart: Bools) -> Visitors:
    routes, stops = np.nonzero(table)
    order = np.argsort(table[routes, stops], kind="stable")
    first = np.searchsorted(table[routes, stops][order], np.arange(len(apart) + 1))
    return Visitors(first, routes[order], table, values, apart)


def _without_returns(table: RouteTable) -> RouteTable:
    """Each route's customers once and in no order, as inclusion and exclusion count them."""
    distinct = np.sort(table, axis=1)
    distinct[:, 1:][distinct[:, 1:] == distinct[:, :-1]] = 0
    return distinct


def _cuts(members: Ints, steps: tuple[int, ...], whole: int, nodes: int) -> Cuts:
    spread = np.zeros((len(members), nodes), np.int8)
    np.put_along_axis(spread, members, np.array([steps], np.int8), axis=1)
    return Cuts(spread, np.full(len(members), whole))


def _triples(visitors: Visitors, together: Floats) -> Ints:
    """The triples that most routes visit twice, the best first."""
    triples, scores = np.empty((_MOST_TRIPLES, 3), np.int64), np.empty(_MOST_TRIPLES)
    least, scratch = _SEED_VALUE, np.empty_like(together)
    while (count := find_triples(visitors, together, least, scratch, triples, scores)) < 0:
        least += _SEED_RISE
    return triples[np.argsort(-scores[:count], kind="stable")[:_KEPT_TRIPLES]]


def _spread(sets: Bools, scores: Floats, most: int) -> Ints:
    """The best sets, each once, with no customer in too many of them."""
    room = np.full(sets.shape[1], max(_LEAST_ROOM, _ROOM_SHARE * most // sets.shape[1]))
    order = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores >= _LEAST_VIOLATION)]
    chosen = np.empty(most, np.int64)
    return chosen[: spread(sets, order, room, chosen)]


def least_memory(table: RouteTable, steps: NDArray[np.int8], whole: int, known: Bools) -> None:
    """Grow ``known``, flags by edge or one row of flags by node, to suit the routes."""
    members = steps > 0
    known[members if len(known) > 1 else 0] |= members
    remember(table, steps, whole, known, np.empty((2, table.shape[1]), np.int64))
