"""Whole-number loads against exact rational arithmetic."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from qvrp import InputError, Instance
from qvrp.problem.loads import whole_loads
from qvrp.runtime.tolerances import OVERLOAD

KINDS = {
    "any": lambda rng: rng.random(),
    "fractions": lambda rng: rng.randint(0, 6) / rng.choice([3, 6, 7, 12]),
    "float32": lambda rng: float(np.float32(rng.randint(1, 9) / 10)),
    "converted": lambda rng: rng.randint(1, 20) * 0.45359237,
    "near a decimal": lambda rng: rng.randint(1, 9) / 10 * (1 + rng.uniform(-2, 2) * OVERLOAD),
    "far apart": lambda rng: 10 ** rng.uniform(-30, 0),
}


def subsets(count):
    return (list(s) for size in range(1, count + 1) for s in combinations(range(count), size))


@pytest.mark.parametrize("kind", KINDS)
def test_what_fits_fits_and_nothing_past_the_tolerance_does(kind):
    rng = random.Random(kind)
    for _ in range(100):
        scale = rng.choice([1, 1, 1, 1e-300, 1e-9, 1e6, 1e18, 1e300])
        demands = [scale * KINDS[kind](rng) for _ in range(5)]
        full = sum(demands[:3]) * (1 + rng.choice([0, 0, -0.5, -1.1, -2, -10]) * OVERLOAD)
        capacities = [max(full, *demands) or 1.0, *rng.choice([[], [], [scale * 1.0], [1e308]])]
        try:
            loads, limits = whole_loads(demands, capacities)
        except ValueError:
            assert min(capacities) < 1e-4 * sum(demands)
            continue
        assert 6000 * max(loads + limits) < 2**63
        for chosen in subsets(5):
            total = sum(Fraction(demands[i]) for i in chosen)
            for capacity, limit in zip(capacities, limits, strict=True):
                fits = sum(loads[i] for i in chosen) <= limit
                assert fits or total > capacity, (demands, capacities)
                assert not fits or total / Fraction(capacity) <= 1 + 1.01 * OVERLOAD


def test_short_decimals_add_up_exactly_as_written():
    rng = random.Random(1)
    for _ in range(200):
        unit, top = Fraction(1, 10 ** rng.randint(0, 6)), 10 ** rng.randint(1, 13)
        amounts = [rng.randint(1, top) * unit for _ in range(4)]
        capacity = sum(amounts[:3]) - rng.randint(0, 1) * unit
        loads, (limit,) = whole_loads(list(map(float, amounts)), [float(capacity)])
        for chosen in subsets(4):
            fits = sum(amounts[i] for i in chosen) <= capacity
            assert (sum(loads[i] for i in chosen) <= limit) == fits


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("parts", [3, 6, 7, 10, 49, 1001])
@pytest.mark.parametrize("capacity", [1, 100, 0.3])
def test_equal_shares_fill_a_vehicle(dtype, parts, capacity):
    loads, (limit,) = whole_loads([float(dtype(capacity / parts))] * (parts + 1), [float(capacity)])
    assert sum(loads[:parts]) <= limit < sum(loads)


def test_capacities_that_no_one_unit_measures_are_refused():
    fleet = [{"capacity": 1 / 3}, {"capacity": 1e15}]
    with pytest.raises(InputError, match="too far apart"):
        Instance(distances=np.ones((3, 3)), demands=[0, np.pi, 1e15 / 7], fleet=fleet)
