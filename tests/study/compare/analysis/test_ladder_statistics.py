"""The ladder's intervals and verdicts, on simulated counts whose true rates are known."""

import numpy as np
import pytest

from qvrp.study.compare.analysis.ladder.hits import Hits, log_rate, log_ratio
from qvrp.study.compare.analysis.ladder.intervals import Observation, geometric_mean, growth_factor
from qvrp.study.compare.analysis.ladder.standings import strongest_of
from qvrp.study.compare.analysis.statistics import shots_to_target


def counts(rates, shots, rng):
    return [Hits("a", rng.binomial(shots, rate) if shots else rate, shots) for rate in rates]


def ratio(first, second):
    return geometric_mean([log_ratio(*pair) for pair in zip(first, second, strict=True)])


def test_shots_to_target():
    assert 0.5 ** shots_to_target(0.5) == pytest.approx(0.01)
    assert (shots_to_target(1), shots_to_target(0)) == (1, np.inf)
    assert shots_to_target(1e-20) == pytest.approx(4.605e20, rel=1e-3)


@pytest.mark.parametrize(
    ("rate", "shots", "other_shots"),
    [(0.1, 256, 256), (0.01, 256, 4096), (1e-3, 200, None), (1e-3, 200, 10**5), (0.02, 200, None)],
)
def test_equal_rates_are_rarely_called_different_however_unequal_the_shots(
    rate, shots, other_shots
):
    """With few shots, a lucky hit lies far above a low rate, and must not pass for a lead."""
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(100):
        rates = rate * np.exp(rng.normal(0, 0.5, 30))
        _, low, high = ratio(counts(rates, shots, rng), counts(rates, other_shots, rng))
        wrong += not low <= 1 <= high
    assert wrong <= 6


def test_the_interval_of_a_ratio_covers_the_true_one_and_turns_over_with_the_pair():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(100):
        rates = 0.1 * np.exp(rng.normal(0, 0.5, 8))
        first = counts(rates, 512, rng)
        second = counts(rates / 40 * np.exp(rng.normal(0, 0.5, 8)), 16384, rng)
        value, low, high = ratio(first, second)
        covered += 1 < low <= 40 <= high
        assert ratio(second, first).value == pytest.approx(1 / value)
    assert covered >= 90


def test_no_hit_is_a_bound_and_never_a_lead():
    none = Hits("a", 0, 1000)
    assert (1 - none.rate) ** 1000 == pytest.approx(0.05) and log_rate(none).value < 0
    for rival in (Hits("a", 1e-6, None), Hits("a", 3, 10**6), Hits("a", 0, 10**6), none):
        assert log_ratio(none, rival).value <= 1e-12


def test_the_strongest_control_is_the_best_on_most_qubos_and_no_mere_bound():
    """Descent never reaches a target that is no local minimum, which drags its mean rate down."""
    controls = {
        "unseen": {name: Hits("a", 0, 4) for name in "xyz"},
        "steady": {name: Hits("a", 0.05, None) for name in "xyz"},
        "descent": {"x": Hits("a", 90, 256), "y": Hits("a", 80, 256), "z": Hits("a", 0, 10**6)},
    }
    assert strongest_of(controls) == "descent"


def test_more_qubos_of_the_same_instances_do_not_narrow_an_interval_over_instances():
    once = [Observation(name, value) for name, value in zip("abcd", (0, 1, 2, 4), strict=True)]
    assert geometric_mean(once * 50) == pytest.approx(geometric_mean(once))
    assert geometric_mean(once[:1]) == (1, None, None)


@pytest.mark.parametrize("instances", ["a", "abcde"])
def test_the_interval_of_a_growth_covers_the_true_factor(instances):
    rng, covered = np.random.default_rng(2), 0
    for _ in range(100):
        rungs = {
            size: [
                Observation(name, size * np.log(1.3) + rng.normal(0, size / 16))
                for name in instances * 6
            ]
            for size in (8, 12, 16)
        }
        _, low, high = growth_factor(rungs)
        covered += 1 < low <= 1.3 <= high
    assert covered >= 88
