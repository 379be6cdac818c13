"""CSV text as spreadsheets save it: any delimiter, with empty rows and padded cells."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from qvrp.formats.numbers import decimal_mark
from qvrp.runtime.errors import InputError

# The comma comes late because it may be a decimal mark, and the space last because names hold it.
_DELIMITERS = (";", "\t", "|", ",", " ")
_DECLARED = re.compile(r'\s*"?sep=([^"\n])', re.IGNORECASE)  # Excel's own first line
_LINE = re.compile(r".*\n|.+")

_TOP_ROWS = 50  # a header is looked for in this many


class Row(NamedTuple):
    """``cells`` are trimmed, and the last one is not empty."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    text: str
    delimiter: str

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything but a # remark, read as they are asked for."""
        lines = (match[0] for match in _LINE.finditer(self.text))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                row = Row(line, list(map(str.strip, cells)))
                line = reader.line_num + 1
                while row.cells and not row.cells[-1]:
                    row.cells.pop()
                if row.cells and not (len(row.cells) == 1 and row.cells[0].startswith("#")):
                    yield row
        except csv.Error as error:
            raise InputError(f"line {line}: {error}; is a quotation mark left open?") from None

    def top(self) -> list[Row]:
        """The first rows, or as many as make sense with this delimiter."""
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(self.rows(), _TOP_ROWS))
        return rows

    def decimal_mark(self, numbers: Iterable[str]) -> str | None:
        """What settles 1,234 and 1.234: the other numbers, or else commas between the cells."""
        numbers = list(numbers)
        plain = self.delimiter == "," and not any("," in number for number in numbers)
        return "." if plain else decimal_mark(numbers)


def readings(text: str) -> list[Sheet]:
    """The text under each delimiter that it may have, the likeliest first."""
    if (declared := _DECLARED.match(text)) is not None:
        return [Sheet("\n" + text.partition("\n")[2], declared[1])]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    return [Sheet(text, delimiter) for delimiter in present or ","]


def keyword(heading: str) -> str:
    """A heading without its case, accents, spacing or unit: "Démand (kg)" is "demand"."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", heading[:200])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def tidy(name: str) -> str:
    """A name on one line, with each accent in one form."""
    return unicodedata.normalize("NFC", " ".join(name.split()))
