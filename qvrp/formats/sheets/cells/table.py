"""The rows under a header, with what each column means."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from qvrp.formats.numbers import parse_number
from qvrp.formats.sheets.cells.sheet import Row, Sheet
from qvrp.formats.sheets.cells.units import UNIT_WORDS, Stated, Unit, convert, split, unit_in
from qvrp.formats.sheets.cells.words import is_blank, tidy, words
from qvrp.formats.text import quote
from qvrp.problem.arrays import Floats
from qvrp.runtime.errors import InputError

_NUMERIC = ("x", "y", "latitude", "longitude", "demand", "service", "capacity", "distance_cost")
_DESCRIPTIVE = {
    *UNIT_WORDS,
    *("deg", "degree", "degrees", "decimal", "dd", "wgs", "84", "n", "e", "in", "per", "day"),
}


@dataclass
class Table:
    sheet: Sheet
    header: Row
    at: dict[str, int]  # the column of each meaning
    rows: list[Row] = field(default_factory=list)
    names_at: list[int] = field(default_factory=list)  # all columns that tell rows apart
    ignored: list[int] = field(default_factory=list)  # columns that need no warning

    def heading(self, meaning: str) -> str:
        return self.header.cell(self.at[meaning]) if meaning in self.at else ""

    def cell(self, row: Row, meaning: str) -> str:
        return row.cell(self.at[meaning]) if meaning in self.at else ""

    def cells(self, meaning: str) -> list[str]:
        return [self.cell(row, meaning) for row in self.rows]

    def place(self, row: Row) -> str:
        name = self.cell(row, "name")
        return f"line {row.line} ({quote(name)})" if name else f"line {row.line}"

    @property
    def axes(self) -> tuple[str, ...]:
        """The columns that locate a stop, if any."""
        ways = (("x", "y"), ("latitude", "longitude"), ("coordinates",))
        return next((way for way in ways if self.at.keys() >= set(way)), ())

    @property
    def aliases(self) -> list[list[str]]:
        """Each way to call the rows: by name, by id, by address."""
        return [[tidy(row.cell(at)) for row in self.rows] for at in self.names_at]

    @property
    def unused(self) -> list[str]:
        used = {*self.at.values(), *self.ignored}
        return [cell for at, cell in enumerate(self.header.cells) if cell and at not in used]

    def mark(self, meaning: str, kinds: tuple[str, ...] = (), *, warn: bool = True) -> str | None:
        beside = (cell for other in _NUMERIC if other != meaning for cell in self.cells(other))
        what = f"the column {quote(self.heading(meaning))}" if warn else ""
        numbers = (split(cell, kinds)[0] for cell in self.cells(meaning))
        return self.sheet.decimal_mark(numbers, beside, what)

    def stated(self, meaning: str, kinds: tuple[str, ...] = ()) -> list[Stated]:
        heading, mark = self.heading(meaning), self.mark(meaning, kinds)
        return [Stated(heading, self.cell(r, meaning), self.place(r), mark) for r in self.rows]

    def amounts(
        self,
        meaning: str,
        what: str,
        kinds: tuple[str, ...],
        is_zero: Callable[[int, str], bool] = lambda at, cell: False,
    ) -> tuple[Floats, Unit | None]:
        """A column in one unit: that of its heading, or else the commonest in its cells."""
        parts = [split(cell, kinds) for cell in self.cells(meaning)]
        written = Counter(unit for number, unit in parts if unit and number.strip("0.,"))
        headed, mark = unit_in(self.heading(meaning), kinds), self.mark(meaning, kinds)
        common = headed or max(written, key=written.__getitem__, default=None)
        values = np.zeros(len(parts))
        for at, (row, (number, unit)) in enumerate(zip(self.rows, parts, strict=True)):
            if is_zero(at, number):
                continue
            subject = f"{self.place(row)}: {what}"
            values[at] = parse_number(number, subject, mark)
            if values[at] and not (unit or headed) and common:
                raise InputError(
                    f"{subject} is {quote(number)}, with no unit, but others are in {common.name}; "
                    "give each its unit, or put one in the heading"
                )
            if unit and common and unit.kind != common.kind:
                raise InputError(f"{subject} is in {unit.name}, but the column is in {common.name}")
            if unit and common:
                values[at] = convert(values[at], unit, common)
        return values, common


def take_units(header: Row, rows: list[Row], numeric: list[int]) -> tuple[Row, list[Row]]:
    """If the first row holds units in the ``numeric`` columns, move them into the headings."""
    cells = [cell for row in rows[:1] for cell in map(row.cell, numeric) if cell]
    if not cells or any(re.match(r"[-+.,]?\d", cell) for cell in cells):
        return header, rows
    known = (set(words(c).split()) <= _DESCRIPTIVE or c[0] + c[-1] in ("()", "[]") for c in cells)
    # A depot's row too may hold nothing but dashes beside its name.
    if not all(known) or (all(map(is_blank, cells)) and not all(map(is_blank, rows[0].cells))):
        return header, rows
    units = (rows[0].cell(at).strip("()[]") for at in range(len(header.cells)))
    headings = [
        f"{heading} ({unit})" if heading and not is_blank(unit) else heading
        for heading, unit in zip(header.cells, units, strict=True)
    ]
    return header._replace(cells=headings), rows[1:]
