"""Intervals over seeds, and the test that tells a back end from its control."""

import math
from collections.abc import Sequence

import numpy as np

LEVEL = 0.05

#: Shots to target, and the time to solution, meet the target with this probability.
CERTAINTY = 0.99

_SHUFFLES = 50_000

#: For each instance, the values of two methods, one for each seed.
Strata = Sequence[tuple[Sequence[float], Sequence[float]]]


def mean_and_margin(strata: Sequence[Sequence[float]]) -> tuple[float, float | None]:
    """The mean over instances of the mean over seeds, and half its 95 % Student interval.

    The interval is for these very instances, so each seed counts as one repeat of the whole set.
    """
    from scipy.special import stdtrit

    repeats = np.mean(strata, axis=0)
    if len(repeats) < 2:
        return float(repeats[0]), None
    differ = np.ptp(repeats) > 1e-10 * np.abs(repeats).max()  # by more than rounding
    error = repeats.std(ddof=1) / math.sqrt(len(repeats)) if differ else 0.0
    return float(repeats.mean()), float(stdtrit(len(repeats) - 1, 1 - LEVEL / 2) * error)


def shots_to_target(share: float) -> float:
    """How many shots meet the target with ``CERTAINTY``, if ``share`` of all shots do."""
    if share == 0:
        return math.inf
    return 1.0 if share >= CERTAINTY else math.log(1 - CERTAINTY) / math.log1p(-share)


def permutation_p(strata: Strata) -> float:
    """Two-sided, for the difference of means, with the labels shuffled within each instance.

    It assumes no distribution, which matters because counts are small and often tied.
    """
    rng = np.random.default_rng(0)
    observed, shuffled, scale = 0.0, np.zeros(_SHUFFLES), 0.0
    for ours, theirs in strata:
        pooled = np.sort([*ours, *theirs])
        if pooled[0] == pooled[-1]:
            continue
        for part in np.array_split(shuffled, len(pooled)):  # in parts, or many seeds take gigabytes
            orders = rng.permuted(np.tile(pooled, (len(part), 1)), axis=1)
            part += orders[:, : len(ours)].mean(axis=1) - orders[:, len(ours) :].mean(axis=1)
        observed += float(np.mean(ours) - np.mean(theirs))
        scale += float(np.abs(pooled).max())
    as_far = int(np.sum(np.abs(shuffled) >= abs(observed) - 1e-9 * (1 + scale)))
    return max((as_far + 1) / (_SHUFFLES + 1), smallest_p(strata))


def smallest_p(strata: Strata) -> float:
    """What the test would give for the clearest difference that so few runs can show."""
    orders = math.prod(math.comb(len(ours) + len(theirs), len(ours)) for ours, theirs in strata)
    return min(1.0, 2 / orders)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them all stays at the level."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = adjusted[index] = max(floor, min(1.0, (len(p_values) - rank) * p_values[index]))
    return adjusted
