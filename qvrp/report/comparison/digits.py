"""Measured numbers, with no more digits than they have earned."""

import math
from collections.abc import Callable
from typing import NamedTuple

WIDEST = 1e7  # the ends of an interval that spans more say nothing
_TIME_UNITS = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))


def places(value: float, digits: int = 2) -> int:
    """The decimals that show so many significant digits; negative for tens and above."""
    return digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]) if value else 0


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(0, decimals)}f}"


def significant(value: float, digits: int = 2) -> str:
    if value and not 1e-3 <= abs(value) < 1e7:
        mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
        return f"{mantissa}e{int(exponent)}"
    return fixed(value, places(value, digits))


def chance(value: float) -> str:
    """A chance that falls short of certainty never reads as if it did not."""
    if 0.995 <= value < 1:
        return ">99%"
    return f"{significant(100 * value)}%" if value >= 1e-4 else significant(value)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    seconds = float(f"{seconds:.1e}")
    name, unit = next((pair for pair in _TIME_UNITS if seconds >= pair[1]), _TIME_UNITS[-1])
    return f"{significant(seconds / unit)} {name}"


def ratio(value: float) -> str:
    """Near 1, it takes a third digit to show on which side a ratio lies."""
    return significant(value, 3 if 0.99 < value < 1.05 else 2)


def span(show: Callable[[float], str], low: float | None, high: float | None) -> str:
    if low is None or high is None or high > WIDEST * low:
        return "too few QUBOs"
    return f"{show(low)} to {show(high)}"


class Format(NamedTuple):
    """At most so many ``decimals``, or else significant ``digits``."""

    decimals: int | None = None
    digits: int = 2
    percent: bool = False

    def __call__(self, mean: float, margin: float | None = None) -> str:
        """The margin gets two digits at most, and the mean ends where the margin does."""
        scale, sign = (100, "%") if self.percent else (1, "")
        mean, margin = scale * mean, scale * (margin or 0.0)
        decimals = places(mean, self.digits) if self.decimals is None else self.decimals
        if round(margin, decimals):
            decimals = min(decimals, places(margin))
        elif not self.percent and math.isclose(mean, round(mean)):
            decimals = min(decimals, 0)
        text = fixed(mean, decimals)
        if self.percent and 0 < mean < 100 and round(mean, decimals) in (0, 100):
            step = 10.0**-decimals  # neither all nor nothing, though it rounds to that
            text = f"<{fixed(step, decimals)}" if mean < 50 else f">{fixed(100 - step, decimals)}"
        spread = f" ±{fixed(margin, decimals)}{sign}" if round(margin, decimals) else ""
        return text + sign + spread
