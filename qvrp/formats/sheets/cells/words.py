"""Headings and names, without the spelling that makes no difference."""

import re
import unicodedata
from functools import lru_cache

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[a-zA-Z]{2})(?=\d)")
_GLUED = re.compile(
    r"\b(tw|ready|due|open|opening|close|closing|start|end|service|time|max|fixed|gps|is)"
    r"(start|end|early|late|open|close|from|to|time|date|hours|window|duration|distance|length"
    r"|cost|lat|lon|depot)\b"
)

_YES = ("1", "10", "true", "yes", "y", "x", "t", "ja", "wahr", "oui", "vrai", "si", "verdadero")
_NO = ("", "0", "00", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "falso")
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt(summe|ergebnis)?|totaal|totale|suma|somme)"
    r"( (of|all|general|demand|weight|load|kg|stops|customers|\d+))*|.+ (sub ?)?total"
)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:200])
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """In lower case and with single spaces: "GPS_Latitude (°)" is "gps latitude"."""
    parted = _JOINT.sub(" ", re.sub(r"['\u2019]s\b|\(s\)(?<! \(s\))", "", _plain(text)))
    return _GLUED.sub(r"\1 \2", " ".join(re.findall(r"[^\W_]+", parted.casefold())))


def unbracketed(text: str) -> str:
    return _BRACKETS.sub(" ", text[:200])


def keyword(heading: str) -> str:
    """A heading without its case, accents, spacing or unit: "Démand (kg)" is "demand"."""
    return "".join(filter(str.isalnum, _plain(unbracketed(heading)).casefold()))


def has(text: str, pattern: str) -> bool:
    """Whether the pattern matches whole words of a text that ``words`` gave."""
    return re.search(rf"\b(?:{pattern})\b", text) is not None


def tidy(name: str) -> str:
    """A name on one line, with each accent in one form."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def key(name: str) -> str:
    """What two files must share to mean the same stop. pandas writes the id 7 as 7.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", tidy(name)).casefold())


def is_blank(cell: str) -> bool:
    """Empty, or a way of saying that nothing applies. Excel's #N/A is a fault instead."""
    bare = cell.strip(" -\u2013\u2014").casefold()
    return bare in ("", "n/a", "n.a.", "na", "nan", "nat", "none", "null")


def is_date(cell: str) -> bool:
    return re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{2,4}", cell) is not None


def yes_or_no(cell: str) -> bool | None:
    if cell in ("\u2713", "\u2714", "\u2611", "*"):
        return True
    word = "" if is_blank(cell) else keyword(cell)
    if word == "10" and cell not in ("1.0", "1,0"):
        return None
    return True if word in _YES else False if word in _NO else None


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(words(unbracketed(cell))) is not None
