"""Limited-memory subset-row cuts (Jepsen et al. 2008; Pecin et al. 2017).

Of an odd set S of customers, at most (|S| - 1) / 2 pairs can share routes. A cut remembers an
unpaired visit only while the route stays within its memory, which is just large enough for the
routes that violate it now. That keeps labels comparable and pricing fast.
"""

from typing import NamedTuple

import numpy as np

from qvrp.problem import Route
from qvrp.problem.arrays import Bools, Floats, Ints, RouteTable, to_routes

_LEAST_VIOLATION = 0.02
_SEEDS = 300


class SubsetRows(NamedTuple):
    sets: Bools
    memories: Bools
    sides: Ints


def separate_subset_rows(
    table: RouteTable, values: Floats, nodes: int, most: int, full_memory: bool
) -> SubsetRows:
    """Up to ``most`` violated cuts on three or five customers, or on one that a route revisits."""
    visits = np.zeros((len(table), nodes), np.float32)
    np.add.at(visits, (np.arange(len(table))[:, None], table), 1)
    visits[:, 0] = 0
    weights = values.astype(np.float32)
    sets = _triples(visits, weights)
    if nodes > 5 and len(sets):
        sets = np.vstack([sets, _fives(visits, weights, sets[:_SEEDS])])
    sets = np.vstack([np.diag((visits > 1).any(axis=0)), sets])
    sides = sets.sum(axis=1) // 2
    violations = np.floor(sets @ visits.T / 2) @ values - sides
    chosen = _spread(sets, violations / np.sqrt(np.maximum(sides, 1)), most)
    sets = sets[chosen]
    if full_memory:
        memories = np.ones_like(sets)
    else:
        routes, memories = to_routes(table), sets.copy()
        for members, memory, counts in zip(sets, memories, sets @ visits.T, strict=True):
            _remember(members, memory, [routes[index] for index in np.flatnonzero(counts > 1)])
    return SubsetRows(sets, memories, sides[chosen])


def _triples(visits: np.ndarray, weights: np.ndarray) -> Bools:
    """The triples that most routes visit twice, by inclusion and exclusion, the best first."""
    nodes = visits.shape[1]
    visited = np.minimum(visits, 1)
    pairs = (visited.T * weights) @ visited
    # Customers that always travel together add nothing to a cut, and only crowd others out.
    pairs[(pairs > 0.999) | np.tri(nodes, dtype=np.bool_)] = -np.inf
    found, scores = [np.zeros((0, 3), np.int64)], [np.zeros(0)]
    for first in range(1, nodes - 2):
        through = visited[:, first] > 0
        rest = visited[through, first + 1 :]
        with_first = pairs[first, first + 1 :]
        score = pairs[first + 1 :, first + 1 :] + with_first + with_first[:, None]
        score -= 2 * (rest.T * weights[through]) @ rest
        second, third = np.nonzero(score > 0.9)
        found.append(np.stack([second * 0 - 1, second, third], axis=1) + first + 1)
        scores.append(score[second, third])
    best = np.concatenate(found)[np.argsort(-np.concatenate(scores), kind="stable")[: 10 * _SEEDS]]
    sets = np.zeros((len(best), nodes), np.bool_)
    np.put_along_axis(sets, best, True, axis=1)
    return sets


def _fives(visits: np.ndarray, weights: np.ndarray, triples: Bools) -> Bools:
    """Grow each triple by the two best customers, then swap members while that pays."""
    sets = triples.copy()
    everyone, visited = np.arange(len(sets)), np.minimum(visits, 1)
    weighted = visited * weights[:, None]
    apart = (visited.T @ weighted) > 0.999

    def add_best() -> None:
        gains = ((sets @ visited.T).astype(np.int8) & 1) @ weighted
        gains[sets | (sets @ apart.astype(np.float32) > 0)] = -1
        gains[sets] = gains[:, 0] = -2
        sets[everyone, gains.argmax(axis=1)] = True

    add_best()
    add_best()
    for turn in range(10):
        sets[everyone, np.nonzero(sets)[1].reshape(-1, 5)[:, turn % 5]] = False
        add_best()
    return np.unique(sets, axis=0)


def _spread(sets: Bools, scores: Floats, most: int) -> list[int]:
    """The best sets, with no customer in too many of them."""
    room = np.full(sets.shape[1], max(3, 6 * most // sets.shape[1]))
    chosen: list[int] = []
    for index in np.argsort(-scores, kind="stable").tolist():
        if scores[index] < _LEAST_VIOLATION or len(chosen) == most:
            break
        if room[sets[index]].all():
            room -= sets[index]
            chosen.append(index)
    return chosen


def _remember(members: Bools, memory: Bools, routes: list[Route]) -> None:
    """Grow ``memory`` until each route pairs up as many visits as it would with full memory."""
    inside = set(np.flatnonzero(members).tolist())
    known = set(inside)
    places = [([p for p, stop in enumerate(route) if stop in inside], route) for route in routes]
    # An odd number of visits leaves a choice, which is best made once the rest is known.
    for visits, route in sorted(places, key=lambda entry: len(entry[0]) % 2):
        skips = range(0, len(visits), 2) if len(visits) % 2 else [len(visits)]
        options = []
        for skip in skips:
            paired = visits[:skip] + visits[skip + 1 :]
            spans = zip(paired[::2], paired[1::2], strict=True)
            options.append({stop for start, end in spans for stop in route[start:end]} - known)
        known |= min(options, key=len)
    memory[list(known)] = True
