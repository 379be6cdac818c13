"""Finds the stops, matrices and fleet among the files and sheets that the user gave."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from qvrp.formats.atomic import StrPath
from qvrp.formats.documents import is_json
from qvrp.formats.sheets.cells.sheet import Sheet, log, readings
from qvrp.formats.sheets.cells.words import has, key, words
from qvrp.formats.sheets.cells.workbook import Tab, read_workbook
from qvrp.formats.sheets.stops.header import Chosen, candidates, find_header
from qvrp.formats.sheets.vehicles.fleet import is_fleet_header
from qvrp.formats.text import ZIP, Text, as_text, naming, quote, read_bytes
from qvrp.runtime.errors import InputError

_TITLES = {
    "travel_times": r"((travel|driv(e|ing)) )?(times?|durations?|minutes|seconds)|fahrzeiten",
    "matrix": r"((road|travel) )?(distances?|dist|km|miles)|roads|matrix|entfernungen",
    "fleet": r"fleet|vehicles?( types?)?|vans|trucks|fahrzeuge|fuhrpark",
    "depots": r"depots?|warehouses?",
    "limits": r"settings|parameters|limits|constraints|config(uration)?|options",
}


class Source(NamedTuple):
    name: str  # how messages call it
    title: str  # of the file or the sheet, which may state a unit
    sheets: list[Sheet]  # its possible readings
    json: str = ""


class Book:
    """The file of stops. A CSV is a book with one sheet."""

    def __init__(self, content: Text | bytes, title: str | None, chosen: Chosen) -> None:
        self._tabs = read_workbook(content) if isinstance(content, bytes) else {}
        self.title = ""
        if isinstance(content, Text):
            if title is not None:
                raise InputError("--sheet goes with an .xlsx workbook, and this file is text")
            self.stops = readings(content.content)
        else:
            self.title = _likeliest(self._tabs, chosen) if title is None else self._called(title)
            tab = self._tabs.pop(self.title)
            self.stops = [tab.sheet]
            if tab.hidden_rows:
                log.warning("hidden rows, such as row %d, are read too", min(tab.hidden_rows))
        self._unused = [title for title, tab in self._tabs.items() if tab.visible]
        self._chosen = title is not None

    def _called(self, title: str) -> str:
        for own in self._tabs:
            if key(own) == key(str(title)):
                return own
        titles = ", ".join(map(quote, self._tabs))
        raise InputError(f"the workbook has no sheet {quote(str(title))}; it has {titles}")

    def source(self, role: str, given: StrPath | None) -> Source | None:
        """The file or sheet that the user gave for a role, or else the sheet so titled."""
        if given is None:
            titles = [title for title in self._unused if _role(title, self._tabs[title]) == role]
            if len(titles) > 1:
                raise InputError(
                    f"the sheets {quote(titles[0])} and {quote(titles[1])} serve the same purpose; "
                    + (
                        "keep one"
                        if role in ("limits", "depots")
                        else f"choose with --{role.replace('_', '-')}"
                    )
                )
        elif os.path.exists(given):
            titles = []
        else:
            titles = [title for title in self._tabs if key(title) == key(os.fspath(given))]
        if titles:
            self._unused = [title for title in self._unused if title != titles[0]]
            return Source(f"sheet {quote(titles[0])}", titles[0], [self._tabs[titles[0]].sheet])
        if given is None:
            return None
        with naming(given):
            source = _open(given, role)
        self._unused = [title for title in self._unused if title != source.title]
        return source

    def warn_about_unused(self) -> None:
        if self._unused:
            say = log.info if self._chosen else log.warning
            titles = ", ".join(map(quote, self._unused[:20]))
            say("sheets not used: %s; --sheet chooses that of the stops", titles)


def _role(title: str, tab: Tab) -> str | None:
    bare = re.sub(
        r" (matrix|table)\b| (in )?(km|m|miles|min|minutes|s|seconds|h)$", "", words(title)
    )
    named = next((role for role, form in _TITLES.items() if re.fullmatch(form, bare)), None)
    if named is None and not has(bare, "stops|customers|deliveries|orders"):
        top = tab.sheet.top()[:5]
        places = {"x", "latitude", "coordinates"}
        if any(is_fleet_header(row) and not places & candidates(row, []).keys() for row in top):
            return "fleet"
    return named


def _likeliest(tabs: dict[str, Tab], chosen: Chosen) -> str:
    def merit(title: str) -> tuple[bool, bool, bool]:
        header = find_header([tabs[title].sheet], chosen)
        loaded = header is not None and "demand" in candidates(header[1], chosen)
        return tabs[title].visible, _role(title, tabs[title]) is None, loaded

    return max(tabs, key=merit)


def _open(path: StrPath, role: str) -> Source:
    name, data = os.fspath(path), read_bytes(path)
    if not data.startswith(ZIP):
        text = as_text(data).content
        json = is_json(text[:1000]) or re.match(r"\s*\[\s*\[", text) is not None
        return Source(name, Path(path).stem, readings(text), text if json else "")
    tabs = read_workbook(data)
    titles = [title for title, tab in tabs.items() if tab.visible]
    if len(titles) != 1:
        titles = [title for title in titles if _role(title, tabs[title]) == role]
    if len(titles) != 1:
        wanted = {"matrix": "Distances", "travel_times": "Times", "fleet": "Fleet"}[role]
        raise InputError(
            f"the workbook has the sheets {', '.join(map(quote, tabs))}; "
            f"call the right one {wanted}"
        )
    title = titles[0] if len(tabs) > 1 else f"{Path(path).stem} {titles[0]}"
    return Source(name, title, [tabs[titles[0]].sheet])
