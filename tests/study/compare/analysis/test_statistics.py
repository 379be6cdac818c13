"""Intervals and verdicts, against SciPy and on rows whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from qvrp.study.compare.analysis.rows import Row
from qvrp.study.compare.analysis.statistics import holm, mean_and_margin, permutation_p
from qvrp.study.compare.analysis.summary import Sheet
from qvrp.study.compare.storage.records import Method

METHODS = (Method(name="a", role="backend", controls=("c",)), Method(name="c", role="control"))


def sheet(calls):
    """``calls`` maps a method and an instance to a count for each seed; None is a timeout."""
    fixed = {"nodes": 5, "role": "backend", "kind": "classical", "simulated": False, "reason": ""}
    rows = [
        Row(
            experiment="pricing",
            backend=method,
            instance=instance,
            seed=seed,
            exact_calls=count or 1,
            status="ok" if count else "timeout",
            **fixed,
        )
        for (method, instance), counts in calls.items()
        for seed, count in enumerate(counts)
    ]
    return Sheet("pricing", METHODS, rows)


def test_the_interval_is_students():
    values = np.random.default_rng(0).normal(size=(3, 5))
    mean, margin = mean_and_margin(values)
    interval = stats.ttest_1samp(values.mean(axis=0), 0).confidence_interval()
    assert (mean - margin, mean + margin) == pytest.approx(tuple(interval))
    assert mean_and_margin([[2.0], [4.0]]) == (3.0, None)


@pytest.mark.parametrize("seed", range(4))
def test_the_p_value_is_that_of_the_exact_permutation_test(seed):
    ours, theirs = np.random.default_rng(seed).integers(0, 5, (2, 5)) + np.array([[0], [1]])
    exact = stats.permutation_test((ours, theirs), lambda a, b: a.mean() - b.mean()).pvalue
    assert permutation_p([(ours, theirs)]) == pytest.approx(exact, abs=0.01)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize(
    ("ours", "theirs", "finding"),
    [
        ([1, 2, 1, 2, 1], [5, 6, 7, 5, 6], "better"),
        ([5, 6, 7, 5, 6], [1, 2, 1, 2, 1], "worse"),
        ([1, 2, 1, 2, 1], [2, 1, 2, 2, 1], "indistinguishable"),
        ([1, 1, 1, 1, 1], [1, 1, 1, 1, 1], "indistinguishable"),
        ([1, 1], [9, 9], "too few runs"),
        ([1, 1, 1, 1, None], [9, 9, 9, 9, 9], "too few runs"),
    ],
)
def test_verdicts(ours, theirs, finding):
    (verdict,) = sheet({("a", "x"): ours, ("c", "x"): theirs}).verdicts()
    assert verdict.finding == finding


def test_a_method_does_not_gain_by_failing_on_the_hard_instance():
    calls = {("a", "easy"): [2, 2], ("c", "easy"): [1, 1], ("a", "hard"): [9, None]}
    ours, control = sheet(calls | {("c", "hard"): [50, 50]}).summaries(["easy", "hard"])
    assert [one.estimates["exact_calls"].mean for one in (ours, control)] == [2, 1]
    assert (ours.instances, ours.finished, ours.runs) == (("easy",), 3, 4)
