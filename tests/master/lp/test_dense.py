"""The dense simplex method against SciPy, on programs as degenerate as a master."""

import numpy as np
import pytest
from scipy.optimize import linprog

from qvrp.master.lp.dense import DenseSimplex
from qvrp.master.lp.interface import Basis, NumericalTrouble
from qvrp.runtime.stop import Stop, Stopped


class Twins:
    """A random set partitioning with packing and covering rows, in the solver and as arrays."""

    def __init__(self, seed, stop=None):
        self.rng, self.lp = np.random.default_rng(seed), DenseSimplex(stop or Stop())
        self.customers = rows = int(self.rng.integers(3, 45))
        self.lower, self.upper = np.ones(rows), np.ones(rows)
        self.costs, self.matrix = np.array([5000.0]), np.ones((1, rows), np.int16)
        self.lp.add_rows(self.lower, self.upper, self.matrix[:0])
        self.lp.add_columns(self.costs, self.matrix)

    def add_columns(self, count):
        matrix = (self.rng.random((count, len(self.lower))) < 3 / self.customers).astype(np.int16)
        costs = matrix[:, : self.customers].sum(axis=1) + self.rng.integers(1, 4, count) * 1.0
        self.lp.add_columns(costs, matrix)
        self.costs, self.matrix = np.append(self.costs, costs), np.vstack([self.matrix, matrix])

    def add_rows(self, count):
        matrix = (self.rng.random((len(self.costs), count)) < 0.15).astype(np.int16)
        matrix[0], covering = 1, self.rng.random(count) < 0.5
        lower, upper = np.where(covering, 1, -np.inf), np.where(covering, np.inf, 1)
        self.lp.add_rows(lower, upper, matrix)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.matrix = np.hstack([self.matrix, matrix])

    def optimum(self):
        rows = np.vstack([self.matrix.T, -self.matrix.T])
        sides = np.append(self.upper, -self.lower)
        return linprog(self.costs, rows[sides < np.inf], sides[sides < np.inf]).fun

    def check(self, start=None):
        objective, values, duals, _ = self.lp.solve(True, start)
        activity = values @ self.matrix
        assert objective == pytest.approx(self.optimum(), abs=1e-5)
        assert (values @ self.costs, duals.sum()) == pytest.approx((objective, objective), abs=1e-5)
        assert (activity > self.lower - 1e-7).all() and (activity < self.upper + 1e-7).all()
        assert (self.costs - self.matrix @ duals).min() > -1e-6
        assert (duals[self.upper == np.inf] > -1e-6).all()
        assert (duals[self.lower == -np.inf] < 1e-6).all()


def test_every_change_is_followed_to_the_optimum():
    for seed in range(25):
        twins = Twins(seed)
        for _ in range(4):
            twins.add_columns(int(twins.rng.integers(1, 300)))
            twins.check()
            twins.add_rows(int(twins.rng.integers(1, 20)))
            twins.check()


def test_any_start_will_do_even_a_singular_one():
    for seed in range(25):
        twins = Twins(seed)
        twins.add_columns(150)
        twins.add_rows(10)
        columns, rows = twins.matrix.shape
        twins.check(Basis(twins.rng.random(columns) < 0.3, twins.rng.random(rows) < 0.5))


def test_estimates_come_near_what_new_rows_cost():
    estimated, true = [], []
    for seed in range(25):
        twins = Twins(seed)
        twins.add_columns(300)
        before = twins.lp.solve(True).objective
        twins.add_rows(3)
        start = twins.lp.basis()
        estimate, _ = twins.lp.estimate(start)
        assert twins.lp.estimate(start)[0] == estimate
        estimated.append(estimate - before)
        true.append(twins.optimum() - before)
    assert min(estimated) > -1e-2 and np.median(true) > 1e-2
    assert np.median(estimated) == pytest.approx(np.median(true), rel=0.3)


def test_an_unbounded_program_is_trouble_and_a_stop_is_heeded():
    twins = Twins(0, stop := Stop())
    twins.lp.add_columns(np.array([-6000.0]), -twins.matrix)
    with pytest.raises(NumericalTrouble):
        twins.lp.solve(True)
    stop.set()
    with pytest.raises(Stopped):
        Twins(0, stop).lp.solve(True)
