"""What a label or a heading says of the vehicles, by its words."""

import re
from functools import lru_cache

from qvrp.formats.sheets.cells.words import has, unbracketed, words

_STARTS, _ENDS = r"opens?|opening|starts?|begins?", r"clos(es?|ing)|ends?"
_VEHICLE = r"vehicle|truck|van|lorry|car|bus|driver|route|fahrzeug"
VEHICLES = r"vehicles|trucks|vans|lorries|cars|buses|drivers|routes|fleet|fahrzeuge|vehicul[eo]s"
_MOST = r"(?=.*\b(max|maximum|maximal|limit|longest|most)\b)"
_LIMITS = (
    (
        "a cost of time",
        r"(cost|rate|wage|price)s? (per )?(h|hr|hour|min|minute)|hourly|overtime|(time"
        r"|duration) cost",
    ),
    ("breaks", r"breaks?|lunch|pause|rest (time|period)"),
    ("multiple trips", r"trips|reloads?|reloading|multi ?trip"),
    (
        "a limit on the number of stops",
        rf"{_MOST}.*\b(stops|customers|deliveries|drops|visits)|(stops|drops) per",
    ),
    ("a limit on driving time alone", rf"{_MOST}.*\b(driving|drive) (time|hours)"),
    ("speed", r"speed|geschwindigkeit|vitesse|velocidad|^(km h|kph|mph)$"),
    (
        "distance_cost",
        r"(variable|distance|running|mileage) cost|(cost|rate|price|eur|usd|gbp"
        r"|kosten)s? (per |pro )?(km|kilomet\w+|miles?|m|met(re|er)|(unit )?distance)"
        r"|per (km|mile)|(km|mile) (cost|rate)",
    ),
    (
        "fixed_cost",
        rf"fixed|fixkosten|(daily|day|hire|rental|{_VEHICLE}) (cost|rate)|cost per (day|use"
        rf"|{_VEHICLE})",
    ),
    (
        "capacity",
        rf"capacit(y|ies|e|a)|cap|payload|kapazitat|capacidad|nutzlast|{_MOST}.*\b(load"
        r"|weight|volume|kg|pallets)",
    ),
    (
        "max_distance",
        rf"{_MOST}.*\b(distance|dist|length|km|miles|mileage)(?<!shift length)|^((driving"
        rf"|{_VEHICLE}) )?range( km| miles)?$|reichweite",
    ),
    (
        "opens",
        rf"^(depot|shift|day|work|{_VEHICLE}) ({_STARTS})|^(start|departure)( time)?$"
        r"|earliest (start|departure)|available from",
    ),
    (
        "closes",
        rf"^(depot|shift|day|work|{_VEHICLE}) ({_ENDS})|^end( time)?$|latest (end|return)"
        r"|(back|return) by|return time|available (until|to)",
    ),
    (
        "max_duration",
        rf"{_MOST}.*\b(duration|time|hours|minutes|shift)|shift|working (time|hours|day)"
        r"|(route|tour) duration",
    ),
    ("window", r"(depot|opening) (hours|window)"),
    (
        "service",
        r"(service|unloading|stop|dwell) (time|duration)|(time|minutes) per stop"
        r"|^service( min\w*)?$",
    ),
    ("returns", rf"^({_VEHICLE})?s? ?returns?( to( the)? (depot|base))?$|round trip"),
    ("open", r"^open( routes?)?$|one way"),
    ("min_vehicles", rf"(min|minimum|least)( number)?( of)? ({VEHICLES})"),
    (
        "count",
        r"^((max|maximum|number|num|no|nr|n|of|available|total"
        rf"|anzahl) )*({VEHICLES})( (available|size|count|limit|max|per depot))?$"
        rf"|^({_VEHICLE}) (count|limit)$",
    ),
    ("depot", r"^((home|start) )?(depot|base|warehouse)( name| id)?$"),
)


@lru_cache(maxsize=4096)
def limit_of(label: str) -> str | None:
    """What a label says of the vehicles: a key such as "max_distance", or in words what qvrp
    does not model."""
    whole, bare = words(label), words(unbracketed(label))
    if len(whole.split()) > 7:
        return None
    if re.fullmatch(r"\W*[$€£] ?/ ?\w+\W*", label):
        whole = bare = f"cost per {whole}"
    found = (name for name, form in _LIMITS if has(bare, form) or has(whole, form))
    return next(found, None)


def is_modelled(limit: str) -> bool:
    return " " not in limit and limit != "breaks"
