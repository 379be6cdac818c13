"""Exhaustive search and seeded random problems. Nothing here calls the solver's own code."""

import math
from itertools import pairwise, permutations

import numpy as np

from qvrp.problem import Instance, PricingProblem


def random_instance(seed, customers=None):
    """An awkward instance: asymmetric, non-metric, decimal, with zeros, perhaps infeasible."""
    rng = np.random.default_rng(seed)
    n = customers or int(rng.choice([1, 2, 3, 4, 5, 6, 7, 7, 8, 8, 8, 9, 9, 9, 9, 9]))
    shape = rng.choice(["plane", "symmetric", "asymmetric", "coarse"])
    if shape == "plane":
        points = rng.uniform(0, 100, (n + 1, 2))
        distances = np.linalg.norm(points[:, None] - points, axis=2)
    else:
        distances = rng.uniform(0, 4 if shape == "coarse" else 100, (n + 1, n + 1))
        distances[rng.random(distances.shape) < rng.choice([0, 0.1])] = 0
        if shape == "symmetric" or (shape == "coarse" and rng.random() < 0.5):
            distances = np.triu(distances) + np.triu(distances).T
        distances[0] += (remote := rng.choice([0, 50]))
        distances[:, 0] += remote
    if shape == "coarse" or rng.random() < 0.7:
        distances = np.floor(distances)
    distances *= rng.choice([1, 1, 1, 1, 1e-3, 1_000_003])

    demands = rng.integers(rng.integers(0, 4), 10, n + 1)
    demands[rng.random(n + 1) < rng.choice([0, 0, 0.4])] = 0
    demands[0] = 0
    capacity = int(max(1, demands.max()) + rng.integers(0, 16))
    fewest = max(1, math.ceil(demands.sum() / capacity))
    fleet = [
        {},
        {},
        {"vehicles": fewest},
        {"vehicles": fewest, "min_vehicles": fewest},
        {"vehicles": max(1, fewest + int(rng.integers(-1, 2)))},
        {"min_vehicles": fewest + int(rng.integers(1, 4))},
    ][rng.integers(6)]
    return Instance(distances=distances, demands=demands, capacity=capacity, **fleet)


def plane_instance(seed, customers, stops):
    """Rounded distances in a square, with about so many stops to a route."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (customers + 1, 2))
    distances = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    demands = np.append(0, rng.integers(1, 20, customers))
    return Instance(distances=distances, demands=demands, capacity=10 * stops)


def cheapest_tours(instance):
    """The cost of the best route through each feasible customer set, by Held and Karp."""
    n, distance = instance.customers, instance.distances.tolist()
    paths = {(1 << v, v): distance[0][v + 1] for v in range(n)}
    tours = {}
    for subset in range(1, 1 << n):
        members = [v for v in range(n) if subset >> v & 1]
        if sum(instance.demands[v + 1] for v in members) > instance.capacity + 1e-9:
            continue
        for last in members if len(members) > 1 else ():
            paths[subset, last] = min(
                paths[subset ^ 1 << last, v] + distance[v + 1][last + 1]
                for v in members
                if v != last
            )
        tours[subset] = min(paths[subset, v] + distance[v + 1][0] for v in members)
    return tours


def exhaustive_optimum(instance):
    """The optimal cost over every partition of the customers, or None if there is none."""
    n, tours = instance.customers, cheapest_tours(instance)
    everyone = (1 << n) - 1
    best, served = math.inf, {0: 0.0}
    for routes in range(1, min(n, instance.vehicles or n) + 1):
        grown = {}
        for done, cost in served.items():
            rest = everyone ^ done
            subset, first = rest, rest & -rest
            while subset:
                if subset & first and subset in tours:
                    total = cost + tours[subset]
                    grown[done | subset] = min(total, grown.get(done | subset, math.inf))
                subset = (subset - 1) & rest
        served = grown
        if routes >= instance.min_vehicles:
            best = min(best, served.get(everyone, math.inf))
    return None if best == math.inf else best


def random_pricing_problem(seed, customers=None, rewards=True, penalties=True):
    """Prices of both signs, forbidden arcs, and cuts of both kinds."""
    rng = np.random.default_rng(seed)
    n = customers or int(rng.integers(1, 7))
    distances = rng.uniform(0, 30, (n + 1, n + 1))
    distances[rng.random(distances.shape) < rng.choice([0, 0.15])] = np.inf
    if rng.random() < 0.5:
        distances = np.triu(distances) + np.triu(distances).T
    prices = np.append(0, rng.uniform(-10, rng.choice([15, 45]), n))
    arc_costs = distances - (prices[:, None] + prices) / 2
    np.fill_diagonal(arc_costs, np.inf)
    demands = np.append(0, rng.integers(rng.integers(0, 2), 6, n))

    def sets(count, share):
        flags = rng.random((count, n + 1)) < share
        flags[:, 0] = False
        flags[np.arange(count), rng.integers(1, n + 1, count)] = True
        return flags

    reward_sets = sets(int(rng.integers(0, 3)) * rewards, 0.3)
    penalty_sets = sets(int(rng.integers(0, 4)) * penalties, 0.4)
    return PricingProblem(
        arc_costs=arc_costs,
        demands=demands,
        capacity=int(max(1, demands.max()) + rng.integers(0, 12)),
        prices=prices,
        reward_sets=reward_sets,
        rewards=rng.uniform(1, 15, len(reward_sets)),
        penalty_sets=penalty_sets,
        penalty_memories=penalty_sets | sets(len(penalty_sets), 0.4),
        penalties=rng.uniform(1, 15, len(penalty_sets)),
    )


def with_general_cuts(problem, seed):
    """Four rank-1 cuts in steps of a half to a fifth. Two remember nodes, and two edges."""
    rng, nodes = np.random.default_rng(seed), len(problem.demands)
    wholes = rng.integers(2, 6, 4)
    steps = rng.integers(1, wholes[:, None], (4, nodes)) * (rng.random((4, nodes)) < 0.7)
    steps[:, 0] = 0
    memories = ((steps > 0) | (rng.random(steps.shape) < 0.4)) & (np.arange(nodes) > 0)
    memories[2:] = False
    edges = np.argwhere(rng.random((2, nodes - 1, nodes - 1)) < 0.4) + np.array([2, 1, 1])
    return problem.replace(
        penalty_sets=steps > 0,
        penalty_steps=steps,
        penalty_wholes=wholes,
        penalty_memories=memories,
        penalty_edges=edges,
        penalties=rng.uniform(1, 15, 4),
    )


def plain_reduced_cost(problem, route):
    cost = sum(problem.arc_costs[arc] for arc in pairwise((0, *route, 0)))
    for members, reward in zip(problem.reward_sets, problem.rewards, strict=True):
        cost -= reward * any(members[stop] for stop in route)
    edges = {(cut, frozenset(ends)) for cut, *ends in problem.penalty_arcs.tolist()}
    for cut, penalty in enumerate(problem.penalties):
        count, whole = 0, problem.wholes[cut]
        for arc in pairwise((0, *route)):
            kept = problem.penalty_memories[cut, arc[1]] or (cut, frozenset(arc)) in edges
            wholes, count = divmod(count * kept + problem.steps[cut, arc[1]], whole)
            cost += penalty * wholes
    return float(cost)


def all_routes(problem):
    """Every feasible elementary route, mapped to its reduced cost."""
    customers = range(1, problem.customers + 1)
    costs = {
        route: plain_reduced_cost(problem, route)
        for length in customers
        for route in permutations(customers, length)
        if sum(problem.demands[stop] for stop in route) <= problem.capacity
    }
    return {route: cost for route, cost in costs.items() if cost < math.inf}
