"""Which headings state a time window or a service time."""

import re

from qvrp.formats.sheets.cells.units import UNIT_WORDS
from qvrp.formats.sheets.cells.words import has

_STARTS = r"earliest|ready|opens?|opening|starts?|begins?|beginn?|apertura|ouverture|offnet"
_ENDS = r"latest|due|deadline|clos(es?|ing|ed)|ends?|ende|until|till|cierre|fermeture|schliesst"
_FROM, _TO = r"from|after|early|von|ab|desde|not before", r"to|by|before|late|bis|hasta|not after"
_SPANS = (
    r"\w*windows?|tw|hours|slots?|timeslot|availab\w+|offnungszeit(en)?|zeitfenster"
    r"|horario|horaires?"
)
_TIMES = (
    rf"{_SPANS}|times?|date|deliver[y]?|arriv(al|e)|service|receiving|business|visit|stop|customer|store|shop|site"
    r"|of|at|in|the|day|hh|mm|ss|am|pm|\d+h?|uhr|zeit|local|second|since|midnight|working"
)
_SERVICE = (
    r"service( time| duration)?|(un|off)?load(ing)? (time|duration)|(un|off)load(ing)?|duration"
    r"|(dwell|handling)( time)?|(stop|visit|drop|drop off|processing) (time|duration)"
    r"|(time )?(stop|site|customer)( time)?|(service|stand|entlade)zeit|dauer|delivery duration"
)


def time_meaning(whole: str, bare: str) -> tuple[str, int] | None:
    """From a heading's words, with and without its brackets."""
    core = " ".join(w for w in bare.split() if w not in {*UNIT_WORDS, "in", "at", "on", "per"})
    if re.fullmatch(_SERVICE, core) and bare != "service hours":
        # "Stop" alone is a name, but "Minutes per stop" is a time.
        if core != bare or core not in ("stop", "site", "customer"):
            return "service", 0
        return None
    rest = re.sub(rf"\b({_STARTS}|{_ENDS}|{_FROM}|{_TO}|{_TIMES})\b", "", bare).split()
    if not set(rest) <= {*UNIT_WORDS, "max"}:
        return ("window", 0) if has(bare, r"\w*windows?") else None
    spans = has(bare, _SPANS) or has(bare, "opening times")
    said = re.sub(
        r"open(ing)? (?=hours|times|until|till|to)|(after|since|from) midnight", "", whole
    )
    starts = has(said, _STARTS) or has(said.replace("not after", ""), _FROM)
    ends = has(said, _ENDS) or has(said.replace("not before", ""), _TO)
    if has(bare, r"window|tw") and not (starts or ends):
        starts, ends = has(bare, "min"), has(bare, "max")
    if has(said, "earliest|latest"):  # "latest start" is an end
        starts, ends = has(said, "earliest"), has(said, "latest")
    if starts != ends:
        return "opens" if starts else "closes", int(
            re.fullmatch(f"{_FROM}|{_TO}", bare) is not None
        )
    if "max" in rest:
        return None
    if spans or starts:
        return "window", 0
    return ("time", 0) if has(bare, "times?|zeit") else None
