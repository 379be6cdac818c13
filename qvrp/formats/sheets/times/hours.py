"""Opening hours as people write them, in minutes after midnight."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qvrp.formats.numbers import is_number, parse_number
from qvrp.formats.sheets.cells.sheet import log
from qvrp.formats.sheets.cells.units import HOUR, TIME, Stated, unit_in
from qvrp.formats.sheets.cells.words import has, is_blank, words
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

_DAY, _NOON = 1440, 720
_ALWAYS = r"any ?(time)?|all day|always|24 ?(h|hrs|hours|7)|open|flexible|inf(inity)?|no limit"
_DATE = re.compile(r"\b(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})[t ,]+(?=\d\d?:)")
_CLOCK = re.compile(
    r"(\d\d?)(?:(?:[:.]|\s?h\s?)([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:([ap])\.?\s?m?\.?|h|hrs|uhr|o'clock)?"
)
_BETWEEN = re.compile(r"\s*(?:[-\u2010-\u2015~]+|\.\.+|\b(?:to|until|till|bis|and)\b)\s*")
_BEFORE = re.compile(r"(?:before|by|until|till|bis|<=?|no later than)\s*(.+)")
_AFTER = re.compile(r"(?:after|from|ab|>=?|not before)\s*(.+)")


class Hours(NamedTuple):
    """The two ends of a window, either of which may be missing."""

    opens: Stated | None = None
    closes: Stated | None = None
    together: bool = False  # in one cell


def _bare(text: str) -> str:
    text = " ".join(text[:100].lower().split())
    return re.sub(r"(12 )?\bmidnight", "12am", re.sub(r"(12 )?\b(noon|midday)", "12pm", text))


def _is_moment(text: str) -> bool:
    return is_number(text) or _CLOCK.fullmatch(_DATE.sub("", text)) is not None


def _ends(cell: str) -> list[str] | None:
    text = _bare(cell)
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].replace(",", "-")
    text = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", text)
    ends = _BETWEEN.split(re.sub(r"^(from|between|von) ", "", text))
    if len(ends) == 2 and all(map(_is_moment, ends)):
        return ends
    if (before := _BEFORE.fullmatch(text)) and _is_moment(before[1]):
        return ["", before[1]]
    if (after := _AFTER.fullmatch(text)) and _is_moment(after[1]):
        return [after[1], ""]
    return None


def is_span(cell: str) -> bool:
    return _ends(cell) is not None


def hours_of(opens: Stated | None, closes: Stated | None, window: Stated | None) -> Hours:
    opens, closes, window = (
        None if not one or is_blank(one.text) or re.fullmatch(_ALWAYS, words(one.text)) else one
        for one in (opens, closes, window)
    )
    if opens and not (closes or window) and is_span(opens.text):
        opens, window = None, opens
    if window is None:
        return Hours(opens, closes)
    if opens or closes:
        raise InputError(f"{window}, but {(opens or closes)}; keep one time window")
    if (ends := _ends(window.text)) is None:
        if len(re.findall(r"\d\s*(?:[ap]m)?\s*(?:[-\u2013]|to)\s*\d", window.text[:200])) > 1:
            raise InputError(f"{window}; qvrp does not model several time windows for a stop")
        raise InputError(f"{window}, not a time window such as 08:00-12:00")
    first, second = (window._replace(text=end) if end else None for end in ends)
    return Hours(first, second, together=True)


def read_windows(hours: list[Hours], *, real: bool) -> tuple[Floats, bool]:
    """The windows, and whether they are times of day. ``real`` says that other times have units."""
    stated = [end for one in hours for end in one[:2] if end]
    dated = {date[1]: end for end in stated if (date := _DATE.search(_bare(end.text)))}
    if len(dated) > 1:
        first, second = list(dated.values())[:2]
        raise InputError(f"{first}, but {second}; time windows must lie within one day")
    numbers = [end for end in stated if is_number(end.text)]
    real = real or len(numbers) < len(stated)
    scale = _scale(numbers, real=real, spans=any(one.together for one in hours))
    clock = real or scale is not None

    def moment(end: Stated | None, missing: float) -> float:
        if end is None:
            return missing
        return (scale or _number)(end) if is_number(end.text) else _clock_time(end)

    windows = np.array([[moment(one.opens, 0.0), moment(one.closes, math.inf)] for one in hours])
    if clock:
        _settle_afternoons(hours, windows)
    for one, (opens, closes) in zip(hours, windows.tolist(), strict=True):
        if opens > closes and one.opens and one.closes:
            hint = "; for hours past midnight, write 26:00 for 02:00" * clock
            raise InputError(
                f"{one.opens.place}: the time window {one.opens.text} to {one.closes.text} "
                f"closes before it opens{hint}"
            )
    return windows, clock


def _number(end: Stated) -> float:
    mark = end.mark or ("," if re.fullmatch(r"\d*,\d\d?", end.text) else None)
    return parse_number(end.text, f"{end.place}: the time", mark)


def _clock_time(end: Stated) -> float:
    parts = _CLOCK.fullmatch(_DATE.sub("", _bare(end.text)))
    if parts is None or int(parts[1]) > (12 if parts[4] else 47):
        raise InputError(f"{end}, not a time such as 08:30 or 8:30 AM")
    hour = int(parts[1]) % 12 + 12 * (parts[4] == "p") if parts[4] else int(parts[1])
    return 60 * hour + int(parts[2] or 0) + float(parts[3] or 0) / 60


def _scale(numbers: list[Stated], *, real: bool, spans: bool) -> Callable[[Stated], float] | None:
    """How bare numbers become minutes. None if they are just numbers."""
    if not numbers:
        return None
    values, texts = list(map(_number, numbers)), [end.text for end in numbers]
    largest = numbers[values.index(max(values))]
    units = {unit_in(re.sub(r"(?i)^(\w+.)?hours$", "", end.label), TIME) for end in numbers} - {
        None
    }
    if len(units) == 1 and (unit := units.pop()) and unit != HOUR:
        return lambda end: _number(end) * unit.size
    if max(values) <= 1 and any(value % 1 for value in values):  # as Excel stores a time
        return lambda end: round(_number(end) * _DAY * 6) / 6
    daily = spans or has(words(largest.label), r"open\w*|clos\w+|hours?|h|from|to|until")
    if max(values) <= 24 and (real or daily):
        return _hours_scale(numbers)
    digital = all(re.fullmatch(r"0|([01]?\d|2[0-4])[0-5][05]", text) for text in texts)
    quarters = all(value % 100 % 15 == 0 for value in values) and any(v % 15 for v in values)
    if digital and (any(re.match(r"0\d{3}", t) for t in texts) or (quarters and (real or daily))):
        return lambda end: _number(end) // 100 * 60 + _number(end) % 100
    if not real:
        return None
    if max(values) > _DAY or (digital and all(value % 100 % 15 == 0 for value in values)):
        raise InputError(f"{largest}; write times as 08:30, or put (min) or (s) in the heading")
    log.warning("%s, with no unit; such times are read as minutes after midnight", largest)
    return _number


def _hours_scale(numbers: list[Stated]) -> Callable[[Stated], float]:
    """8.30 is half past eight, and so is 8.5; a sheet may use either, but not both."""
    parts = {round(_number(end) % 1 * 100, 6): end for end in numbers}
    parts.pop(0, None)
    padded = all(re.fullmatch(r"\d+([.,]\d\d)?", end.text) for end in numbers)
    if parts.keys() <= {25, 50, 75}:
        return lambda end: 60 * _number(end)
    if padded and all(part < 60 and part % 5 == 0 for part in parts):
        return lambda end: _number(end) // 1 * 60 + round(_number(end) % 1 * 100)
    odd = next(end for part, end in parts.items() if part not in (25, 50, 75))
    raise InputError(f"{odd}, which may be decimal hours or hours and minutes; write it as 08:30")


def _settle_afternoons(hours: list[Hours], windows: Floats) -> None:
    """9-5 ends in the afternoon, 1-5 pm begins there, and a closing at 00:00 ends the day."""
    dial, early = None, None
    for one, window in zip(hours, windows, strict=True):
        if one.closes and window[1] == 0 and (window[0] > 0 or not is_number(one.closes.text)):
            window[1] = _DAY
        if not (one.opens and one.closes):
            continue
        first, second = _bare(one.opens.text), _bare(one.closes.text)
        unmarked = [re.fullmatch(r"[1-9]\d?([:.]\d\d)?", text) for text in (first, second)]
        if unmarked[0] and "p" in second and window[0] + _NOON < window[1]:
            if one.together:
                window[0] += _NOON
        elif unmarked[1] and window[1] < window[0] < _NOON + 60 and window[1] + _NOON > window[0]:
            window[1] += _NOON
            dial = one.closes
        elif all(unmarked) and window[0] <= window[1] <= 7 * 60:
            early = one.closes
    if dial and early:
        raise InputError(f"{early}, which may be morning or afternoon; add am or pm")
    if dial:
        log.warning("%s, and is read as a time in the afternoon", dial)
    elif early:
        log.warning("%s, and is read as a time in the morning; add pm if it is not", early)
