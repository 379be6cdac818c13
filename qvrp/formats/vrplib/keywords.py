"""The keywords of VRPLIB and TSPLIB: those we read, those we may skip and those we must refuse."""

from qvrp.runtime.errors import InputError

HEADERS = frozenset(
    {"NAME", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
)
SECTIONS = frozenset(
    f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "DEPOT")
)

#: Keys that cannot change the answer.
REMARKS = frozenset(
    {
        *("COMMENT", "COMMENTS", "AUTHOR", "DATE", "DESCRIPTION", "SOURCE"),
        *("BEST_KNOWN", "OPTIMAL_VALUE", "OPTIMUM"),
        *("DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT"),
    }
)

#: Keys that some generators always write, with 0 for "none".
OFF_AT_ZERO = frozenset({"DISTANCE", "SERVICE_TIME"})

PLAIN_TYPES = frozenset({"CVRP", "ACVRP", "VRP"})

# A part of a keyword or of a TYPE, and the constraint that it stands for. The first match counts.
_CONSTRAINTS = {
    "TIME_WINDOW": "time windows",
    "TW": "time windows",
    "SERVICE": "service times",
    "RELEASE": "release times",
    "DISTANCE": "a route-length limit",
    "DURATION": "a route-duration limit",
    "DCVRP": "a route-length limit",
    "PICKUP": "pickups",
    "PD": "pickups",
    "BACKHAUL": "backhauls",
    "VRPB": "backhauls",
    "PRIZE": "optional customers",
    "RELOAD": "several trips a vehicle",
    "DEPOT": "several depots",
    "MDVRP": "several depots",
    "OVRP": "open routes",
    "CAPACITY_SECTION": "a mixed fleet",
    "HFVRP": "a mixed fleet",
    "COST": "vehicle costs",
    "FIXED_EDGES": "fixed edges",
    "EDGE_DATA": "an incomplete graph",
    "TSP": "a travelling salesman problem",
}


def refusal(line: int, word: str, shown: str) -> InputError:
    """The error for a keyword or TYPE that we do not read. Skipping it could change the optimum."""
    for part, constraint in _CONSTRAINTS.items():
        # Two letters mean something only inside a problem's acronym, such as VRPTW.
        if part in word and (len(part) > 2 or "VRP" in word or word.startswith("PD")):
            return InputError(
                f"line {line}: {shown} states {constraint}, which qvrp does not model"
            )

    from difflib import get_close_matches

    close = get_close_matches(word, sorted(HEADERS | SECTIONS | REMARKS), n=1, cutoff=0.75)
    remedy = f"did you mean {close[0]}?" if close else "if it is a remark, begin it with COMMENT"
    return InputError(f"line {line}: {shown} is unknown and may state a constraint; {remedy}")
