"""No scale of costs or demands gives a false answer or bound, by exact rational arithmetic."""

import numpy as np
import pytest

import qvrp
from benchmarks.extremes import faults_on


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_solve_and_bound_agree_with_exact_fractions(first):
    assert not {seed: faults for seed in range(first, first + 30) if (faults := faults_on(seed))}


def test_weightless_customers_beside_long_decimals_overflow_nothing():
    """Each of the 150 heavy customers needs a route, and every arc costs 1."""
    demands = [0] * 151 + [0.6 + np.pi * 1e-3 * (k % 7) for k in range(150)]
    instance = qvrp.Instance(distances=1 - np.eye(301), demands=demands, capacity=1)
    assert qvrp.bound(instance, backend="none", time_limit=2).lower_bound <= 450
