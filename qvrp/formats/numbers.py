"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import math
import re
from collections.abc import Iterable

from qvrp.errors import InputError
from qvrp.formats.text import quote

_OTHER_MARK = {".": ",", ",": "."}


def _written_with(mark: str) -> re.Pattern[str]:
    groups = rf"[{_OTHER_MARK[mark]}'\u2019 \u00a0\u202f\u2009]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {mark: _written_with(mark) for mark in _OTHER_MARK}


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark of the first number that can be read in one way only, such as 2,5 or 0.125."""
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
    return None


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


def format_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if float(value).is_integer() else repr(float(value))
