"""The sections that hold one numbered row for each node, or for each vehicle."""

import math
from typing import NamedTuple

from qvrp.formats.numbers import parse_plain
from qvrp.formats.text import quote
from qvrp.formats.vrplib.keywords import ENDLESS
from qvrp.formats.vrplib.scan import Section
from qvrp.runtime.errors import InputError


class Row(NamedTuple):
    line: int
    values: list[float]


class Numbering(NamedTuple):
    """``key`` is the header that says how many there are."""

    ids: range
    noun: str = "node"
    key: str = "DIMENSION"

    def number(self, word: str, line: int) -> int:
        number, ids = parse_plain(word, f"line {line}: the {self.noun} number"), self.ids
        if not number.is_integer() or int(number) not in ids:
            raise InputError(
                f"line {line}: there is no {self.noun} {word[:40]}; with {self.key} {len(ids)} "
                f"the {self.noun}s are {ids[0]} to {ids[-1]}"
            )
        return int(number)

    def rows(
        self,
        section: Section,
        columns: tuple[str, ...],
        defaults: dict[int, list[float]] | None = None,
        *,
        limit: bool = False,
    ) -> list[Row]:
        """In the order of their numbers. A last column that is a ``limit`` may be infinite."""
        rows: dict[int, Row] = {}
        for line, words in section.rows():
            if words == ["-1"]:
                continue
            if len(words) != 1 + len(columns):
                raise InputError(
                    f"line {line}: a row of {section.key} holds the {self.noun} number and "
                    f"{' and '.join(columns)}, not {quote(' '.join(words))}"
                )
            number = self.number(words[0], line)
            if number in rows:
                raise InputError(
                    f"line {line}: {self.noun} {number} is already on line {rows[number].line}"
                )
            values = [
                math.inf
                if limit and column == columns[-1] and ENDLESS.fullmatch(word)
                else parse_plain(word, f"line {line}: {column}")
                for column, word in zip(columns, words[1:], strict=True)
            ]
            rows[number] = Row(line, values)
        for number, values in (defaults or {}).items():
            rows.setdefault(number, Row(section.line, values))
        if missing := len(self.ids) - len(rows):
            first = next(number for number in self.ids if number not in rows)
            more = f" and {missing - 1} more" if missing > 1 else ""
            raise InputError(
                f"line {section.line}: {section.key} lacks {self.noun} {first}{more} "
                f"({self.key} is {len(self.ids)})"
            )
        return [rows[number] for number in self.ids]


def first_id(*sections: Section | None) -> int:
    """Rows count from 1, but files written by programs often count from 0."""
    return 0 if any(words[0] == "0" for part in sections if part for _, words in part.rows()) else 1
