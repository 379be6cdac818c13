"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import math
import re
from collections.abc import Iterable

import numpy as np

from qvrp.formats.text import quote
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}


def _written_with(mark: str) -> re.Pattern[str]:
    groups = rf"[{_OTHER_MARK[mark]}'\u2019 \u00a0\u202f\u2009]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {mark: _written_with(mark) for mark in _OTHER_MARK}


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def is_ambiguous(text: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,234 does."""
    marked = "." in text or "," in text
    return marked and all(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark of the numbers that read in one way only, such as 2,5 or 0.125, if they agree."""
    shown: set[str] = set()
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            shown.update(marks if len(marks) == 1 else ())
    return shown.pop() if len(shown) == 1 else None


def parse_number(text: str, what: str, mark: str | None = None) -> float:
    """``mark`` settles texts such as 1,234; without it they are refused as ambiguous.

    ``what`` begins the message, as in "line 4: the demand".
    """
    readings = {
        sign: float(re.sub(rf"[^0-9eE+\-{sign}]", "", text).replace(",", "."))
        for sign, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    if not readings:
        raise InputError(f"{what} is {quote(text)}, not a number" if text else f"{what} is missing")
    values = {readings[mark]} if mark in readings else set(readings.values())
    if len(values) > 1:
        low, high = sorted(values, key=abs)
        raise InputError(
            f"{what} is {quote(text)}, which is ambiguous: it may mean {low:.15g} or {high:.15g}; "
            "write it without a thousands separator, or with a fourth decimal"
        )
    if not math.isfinite(value := values.pop()):
        raise InputError(f"{what} is {quote(text)}, which is too large")
    return value


def parse_plain(text: str, what: str) -> float:
    """For formats that prescribe a decimal point, where only a comma leaves room for doubt."""
    return parse_number(text, what, None if "," in text else ".")


def parse_in_bulk(text: str, delimiter: str | None = None) -> Floats | None:
    """The fast way through a large matrix. None unless all are finite, with a decimal point."""
    if not text or text.isspace():
        return None
    try:
        numbers = np.loadtxt([text.replace("\n", " ")], delimiter=delimiter, comments=None, ndmin=1)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def format_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if float(value).is_integer() else repr(float(value))
