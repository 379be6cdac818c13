"""What the heading of a column of stops means, by its words."""

import re
from functools import lru_cache

from qvrp.formats.sheets.cells.units import LOAD, unit_in
from qvrp.formats.sheets.cells.words import has, keyword, unbracketed, words
from qvrp.formats.sheets.times.headings import time_meaning

#: What ``--column`` may call a column of stops.
MEANINGS = (
    *("name", "x", "y", "latitude", "longitude", "coordinates", "demand", "type", "depot"),
    *("opens", "closes", "window", "service", "ignore"),
)

# Whole headings, as `keyword` writes them. Of several names, the earliest here is taken.
_EXACT = {
    "name": "name stopname customername stop customer location label address id stopid "
    "customerid node",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "latitude": "latitude lat",
    "longitude": "longitude lon lng long",
    "demand": "demand demands demandkg quantity qty load weight",
    "type": "type kind role",
}

_LATITUDE = r"lat(dd|deg)?|latt?itud(es?|ine)?|breite(ngrad)?|breedte(graad)?"
_LONGITUDE = r"(lon|lng|long)(dd|deg)?|longt?itud(es?|ine)?|lae?nge(ngrad)?|lengte(graad)?"
_POSITION = r"coord(inate|enada|onnee)?s?|koordinaten?|pos(ition)?"
_PLACE = (
    r"stop|customer|cust|client|location|site|store|shop|node|place|point|company|account|outlet"
    r"|recipient|consignee|destination|school|kunde|cliente|klant|ort|standort|filiale"
)
_NAME = r"name|nombre|nom|nome|naam|kundenname|bezeichnung|title"
_NOT_A_LOAD = (
    r"max|maximum|limit|capacity|vehicle|truck|unit \w+|each|per(?! (day|week|stop|visit))|price"
    r"|cost|value|time|date|id|no$|number$|ref|type|class|status|notes?|distance|returned|returns?"
)

# The first rule that fits counts. A lower rank wins among the columns of one meaning.
_RULES = (
    (
        "x",
        20,
        rf"(({_POSITION}|utm|grid|map|geo|{_PLACE}) )*(x|east(ings?)?|rechtswert)( .*)?"
        r"|[cp]x|(pos|coord|loc)x|xpos",
    ),
    (
        "y",
        20,
        rf"(({_POSITION}|utm|grid|map|geo|{_PLACE}) )*(y|north(ings?)?|hochwert)( .*)?|[cp]y"
        r"|(pos|coord|loc)y|ypos",
    ),
    (
        "coordinates",
        20,
        rf"((gps|geo|map|{_PLACE}) )?({_POSITION})|gps( location)?|geo ?(location|metry|code"
        r"|m)?|wkt",
    ),
    ("depot", 20, r"(is )?(a )?(depot|warehouse|hub)( (flag|y n|yes no))?|is (start|base|origin)"),
    (
        "type",
        20,
        rf"(({_PLACE}|job|task|order|row|visit|service) ?)?(type|kind|role|category|typ|tipo"
        r"|art)|action|activity|operation",
    ),
    ("name", 20, rf"(.* )?({_NAME})( .*)?"),
    ("name", 21, rf"({_PLACE})s?|city|town"),
    ("name", 22, r"(.* )?(address|adresse|direccion|street)( .*)?"),
    ("name", 23, rf"(({_PLACE}|order|job|delivery) ?)?(id|no|nr|number|code|ref|reference)"),
)
_LOADS = (
    (20, r"demand([aes]|qty)?|dem|requirements?|bedarf|nachfrage|domanda|vraag"),
    (
        21,
        r"quantity|qty|load|weight(kg)?|wt|(liefer)?menge|gewicht|poids|peso|cantidad|quantit[ea]",
    ),
    (22, r"volume|vol|amount|size|mass|orders|passengers|students|colli|anzahl|aantal|^q$"),
)


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> tuple[str, int] | None:
    """For a column of stops: one of ``MEANINGS``, "pickups" or "time", and a rank."""
    whole, bare = words(heading), words(unbracketed(heading))
    if not re.search(r"[^\W\d]", whole):
        return None
    north, east = has(whole, _LATITUDE), has(whole, _LONGITUDE)
    if (north and east) or re.fullmatch(r"(\w+ )?(lat(lo?ng?)|lo?ng?lat|x ?y)", bare):
        return "coordinates", 0
    word = keyword(heading)
    if not (word in ("x", "y") and (north or east)):
        for meaning, headings in _EXACT.items():
            if word in (exact := headings.split()):
                return meaning, exact.index(word) if meaning == "name" else int(word != meaning)
    if north or (east and not has(bare, r"long (name|description|text|term|stay)")):
        return "latitude" if north else "longitude", 20
    if has(bare, r"pick ?ups?\w*|backhauls?\w*|abholung") and not has(bare, "address|date|id"):
        return "pickups", 0
    if timed := time_meaning(whole, bare):
        return timed
    for meaning, rank, pattern in _RULES:
        if re.fullmatch(pattern, re.sub(r"^type of (\w+)$", r"\1 type", bare)):
            return meaning, rank
    if re.fullmatch("demand value|capacity (used|needed|required)", bare):
        return "demand", 22
    if has(bare, _NOT_A_LOAD):
        return None
    ranks = (rank for rank, pattern in _LOADS if has(bare, pattern))
    if rank := next(ranks, 22 if unit_in(heading, LOAD) else 0):
        return "demand", rank
    return ("demand", 23) if re.fullmatch("deliver(y|ies)|order", bare) else None
