"""The constraints that files may state and qvrp does not model, by the words that name them."""

import re

# The first match counts. Two letters mean something only inside an acronym, such as VRPPD.
_CONSTRAINTS = {
    "RELOAD|TRIP|MTVRP|VRPMT": "multiple trips of a vehicle",
    "RELEASE": "release times",
    "BACKHAUL|VRPB": "backhauls, which are pickups",
    "PICK_?UP|SHIPMENT|VRP.*PD|PD.*VRP|^PD(P|T)": "pickups",
    "BREAK|LUNCH": "breaks",
    "PRIZE|OPTIONAL|REQUIRED|PCVRP|^TOP$": "optional customers",
    "GROUP|^GVRP": "groups of which one customer is served",
    "ALLOWED|SKILL|SDVRP": "customers that only some vehicles may serve, or split deliveries",
    "PERIOD|^PVRP": "visits on several days",
    "BATTERY|ENERGY|STATION|EVRP": "charging",
    "(DURATION|TIME|HOUR)_?COST|OVERTIME": "a cost of time",
    "PRECEDENCE": "an order among customers",
    "FIXED_EDGES": "fixed edges",
    "EDGE_DATA": "a graph as a list of edges",
    "TSP": "a travelling salesman problem",
}


def constraint_in(keyword: str) -> str | None:
    found = (name for words, name in _CONSTRAINTS.items() if re.search(words, keyword.upper()))
    return next(found, None)
