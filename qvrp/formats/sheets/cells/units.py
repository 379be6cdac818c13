"""Units, as headings and cells state them."""

import re
from typing import NamedTuple

from qvrp.formats.numbers import parse_number
from qvrp.formats.sheets.cells.words import words
from qvrp.formats.text import quote
from qvrp.runtime.errors import InputError


class Unit(NamedTuple):
    """``size`` is in metres, minutes, kilograms, litres or metres a minute, by ``kind``."""

    name: str
    kind: str
    size: float = 1.0


METRE, KILOMETRE = Unit("m", "length"), Unit("km", "length", 1000)
SECOND, MINUTE, HOUR = Unit("s", "time", 1 / 60), Unit("min", "time"), Unit("h", "time", 60)

_SPELLINGS = {
    METRE: "m metre metres meter meters",
    KILOMETRE: "km kms kilometre kilometres kilometer kilometers",
    Unit("miles", "length", 1609.344): "mi mile miles",
    Unit("ft", "length", 0.3048): "ft feet",
    SECOND: "s sec secs second seconds sek sekunden",
    MINUTE: "m min mins minute minutes minuten minutos",
    HOUR: "h hr hrs hour hours std stunden heures horas",
    Unit("kg", "mass"): "kg kgs kilo kilos kilogram kilograms",
    Unit("g", "mass", 0.001): "g gram grams",
    Unit("t", "mass", 1000): "t tonne tonnes tonnen",
    Unit("lb", "mass", 0.45359237): "lb lbs pound pounds",
    Unit("l", "volume"): "l ltr litre litres liter liters",
    Unit("m3", "volume", 1000): "m3 cbm",
    Unit("tons", "tons"): "ton tons",  # short, long or metric
    Unit("gallons", "gallons"): "gal gallon gallons",
    Unit("pallets", "pallets"): "pallet pallets pal plt paletten palettes palets",
    Unit("boxes", "boxes"): "box boxes",
    Unit("pieces", "pieces"): "pc pcs piece pieces unit units item items stk stuck",
    **{
        Unit(f"{thing}s", f"{thing}s"): f"{thing} {thing}s"
        for thing in ("parcel", "package", "crate", "carton", "case", "bag", "bin", "cage", "keg")
    },
}
_SPEEDS = {
    r"km ?(per )?(h|hr|hour)|kph|kmph": Unit("km/h", "speed", 1000 / 60),
    r"mph|(mi|miles) (per )?(h|hr|hour)": Unit("mph", "speed", 1609.344 / 60),
    r"(m|met(re|er)s) (per )?(s|sec|second)|mps": Unit("m/s", "speed", 60),
    r"km (per )?min(ute)?": Unit("km/min", "speed", 1000),
    r"m (per )?min(ute)?": Unit("m/min", "speed"),
}
_UNITS = [(word, unit) for unit, spellings in _SPELLINGS.items() for word in spellings.split()]

UNIT_WORDS = frozenset(word for word, _ in _UNITS)
LENGTH, TIME, SPEED = ("length",), ("time",), ("speed",)
LOAD = tuple({unit.kind for unit in _SPELLINGS} - {"length", "time"})

_MONEY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|chf)\b", re.IGNORECASE)
_MEASURE = re.compile(r"([-+]?[\d.,][\d.,'\u2019\s]*?)\s*([^\W\d_].{0,20}|/.{1,20})")
_SPAN = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?", re.IGNORECASE)
_SPOKEN = re.compile(r"(\d{1,4}) ?h[a-z]* ?(\d\d?) ?(?:m[a-z]*)?", re.IGNORECASE)


def unit_in(text: str, kinds: tuple[str, ...]) -> Unit | None:
    """The last unit of these kinds that a heading names."""
    said = words(text)
    if kinds == SPEED:
        found = (unit for form, unit in _SPEEDS.items() if re.search(rf"\b({form})\b", said))
        return next(found, None)
    for word in reversed(said.split()):
        for kind in kinds:
            for spelling, unit in _UNITS:
                if spelling == word and unit.kind == kind:
                    return unit
    return None


def split(cell: str, kinds: tuple[str, ...]) -> tuple[str, Unit | None]:
    """The number of a cell such as "25 km" or "1:30", and its unit if that is of these kinds."""
    if len(cell) > 60:
        return cell, None
    cell = _MONEY.sub("", cell).strip() or cell
    if "time" in kinds and (span := _SPAN.fullmatch(cell) or _SPOKEN.fullmatch(cell)):
        parts = (float(part or 0) for part in span.groups())
        minutes = sum(part * size for part, size in zip(parts, (60, 1, 1 / 60), strict=False))
        return f"{minutes:.14e}", MINUTE
    if (measure := _MEASURE.fullmatch(cell)) and (unit := unit_in(measure[2], kinds)):
        rest = words(measure[2]).removeprefix("per ").removesuffix(" each")
        if kinds == SPEED or rest in UNIT_WORDS:
            return measure[1], unit
    return cell, None


def convert(value: float, unit: Unit, to: Unit) -> float:
    """Without the noise that would make 1.1 km a little more than 1100 m."""
    return value if unit == to else float(f"{value * unit.size / to.size:.14g}")


class Stated(NamedTuple):
    """A value under a heading or beside a label."""

    label: str
    text: str
    place: str
    mark: str | None = None

    def __str__(self) -> str:
        return f"{self.place}: {quote(self.label)} is {quote(self.text)}"

    def amount(self, kinds: tuple[str, ...] = ()) -> tuple[float, Unit | None]:
        number, unit = split(self.text, kinds)
        value = parse_number(number, f"{self.place}: {quote(self.label)}", self.mark)
        if value < 0:
            raise InputError(f"{self}; it must be 0 or more")
        return value, unit or unit_in(self.label, kinds)
