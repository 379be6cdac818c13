"""Seeded separation problems, and their cuts by exhaustive search."""

from itertools import pairwise, product

import numpy as np

from qvrp.problem import SeparationProblem


def random_support(seed, customers=None, form="route", revisits=False):
    """A mix of a few partitions into routes, so that every customer is served once in all."""
    rng = np.random.default_rng(seed)
    n = customers or int(rng.integers(1, 9))
    demands = np.append(0, rng.integers(rng.integers(0, 2), 9, n))
    capacity = int(max(1, demands.max()) + rng.integers(0, 10))
    values = {}
    for share in rng.dirichlet(np.ones(rng.integers(1, 4))):
        routes = [[]]
        for customer in np.argsort(np.arange(n) + rng.uniform(0, 4, n)) + 1:
            if demands[[*routes[-1], customer]].sum() > capacity * 1.2 and routes[-1]:
                routes.append([])
            routes[-1].append(int(customer))
        for route in routes:
            if revisits and len(route) > 1 and rng.random() < 0.3:
                route.append(route[0])
            values[tuple(route)] = values.get(tuple(route), 0) + share
    return SeparationProblem(
        routes=tuple(values),
        values=list(values.values()),
        demands=demands,
        capacity=capacity,
        form=form,
    )


def with_smaller_vehicles(problem, seed):
    """The same LP solution for a fleet that has few of its largest vehicles."""
    rng, largest = np.random.default_rng(seed), problem.capacity
    others = rng.integers(-(-largest // 3), largest + 1, rng.integers(1, 4)).tolist()
    return problem.replace(capacities=(largest, *sorted(others, reverse=True)))


def all_bits(width):
    return np.array(list(product([False, True], repeat=width)), bool).reshape(2**width, width)


def all_sets(problem):
    return np.pad(all_bits(problem.customers), ((0, 0), (1, 0)))


def plain_left_side(problem, flags, form):
    counts = [
        sum(flags[head] and not flags[tail] for tail, head in pairwise((0, *route)))
        for route in problem.routes
    ]
    return float(problem.values @ (np.minimum(counts, 1) if form == "route" else counts))


def plain_violation(problem, flags):
    load, needed = int(problem.demands[flags].sum()), 0
    sizes = problem.capacities or (problem.capacity,)
    while load > 0:
        load, needed = load - sizes[min(needed, len(sizes) - 1)], needed + 1
    return needed - plain_left_side(problem, flags, problem.form)


def plain_slack(problem, flags):
    load = problem.demands[flags].sum()
    return plain_left_side(problem, flags, "route") - load / problem.capacity


def energies(bqm, bits):
    if not bqm.num_variables:
        return np.full(len(bits), bqm.offset)
    return bqm.energies((bits.astype(np.int8), list(bqm.variables)))
