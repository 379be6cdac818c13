"""What the user says about a sheet, beyond what it holds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qvrp.formats.atomic import StrPath
from qvrp.runtime.errors import InputError


class SheetOptions(NamedTuple):
    """The keywords of ``read`` that go with a sheet of stops."""

    matrix: StrPath | None
    travel_times: StrPath | None
    speed: str | float | None
    fleet: StrPath | None
    column: Mapping[str, str] | Sequence[str] | None
    depot: str | Sequence[str] | None
    sheet: str | None

    def refuse_any(self) -> None:
        for name, value in self._asdict().items():
            if value is not None:
                raise InputError(
                    f"--{name.replace('_', '-')} goes with a CSV or workbook of stops, "
                    "and this file is neither"
                )

    @property
    def depots(self) -> list[str]:
        return _texts(self.depot)

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Meanings with their headings."""
        if isinstance(self.column, Mapping):
            return [(str(key), text) for key, one in self.column.items() for text in _texts(one)]
        pairs = [text.partition("=") for text in _texts(self.column)]
        for meaning, _, heading in pairs:
            if not heading:
                raise InputError(
                    f"--column takes MEANING=HEADING, such as demand=Pallets, not {meaning!r}"
                )
        return [(meaning, heading) for meaning, _, heading in pairs]


def _texts(given: object) -> list[str]:
    if given is None:
        return []
    return list(map(str, given)) if isinstance(given, list | tuple) else [str(given)]
