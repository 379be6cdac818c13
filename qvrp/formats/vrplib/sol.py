"""CVRPLIB's solution files: a line for each route, and then the cost."""

import re

from qvrp.formats.numbers import format_number, parse_plain
from qvrp.formats.text import quote
from qvrp.problem import Route, Solution
from qvrp.runtime.errors import InputError

_ROUTE = re.compile(r"route\s*+#?\s*+[0-9]*+\s*+:(.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total[ _])?cost(?:\s*+[:=]|\s++(?![a-z])|$)(.*)", re.IGNORECASE)
_CUSTOMER = re.compile(r"-?[0-9]{1,9}")


def parse_sol(text: str) -> Solution:
    """Lines such as "Time 3.2", which solvers add, are passed over."""
    routes: list[Route] = []
    cost = None
    for line, content in enumerate(text.split("\n"), 1):
        content = content.strip()
        if match := _ROUTE.fullmatch(content):
            routes.append(_route(match[1], line))
        elif match := _COST.fullmatch(content):
            if cost is not None:
                raise InputError(f"line {line}: a second cost; a file holds one solution")
            cost = parse_plain(match[1].strip(), f"line {line}: the cost")
        elif re.match(r"route(?![a-z])|[0-9]", content, re.IGNORECASE):
            raise InputError(f"line {line}: {quote(content)} is not like 'Route #1: 3 1 2'")
    if not routes:
        raise InputError("there is no line like 'Route #1: 3 1 2'")
    # Some solvers write an empty route for each vehicle that stays at home.
    return Solution(routes=tuple(filter(None, routes)), cost=cost)


def _route(text: str, line: int) -> Route:
    words = re.sub(r"#.*|[,;]", " ", text).split()
    for word in words:
        if not _CUSTOMER.fullmatch(word):
            raise InputError(f"line {line}: {quote(word)} is not a customer's number")
    stops = tuple(map(int, words))
    return stops[1:-1] if stops and stops[0] == stops[-1] == 0 else stops


def format_sol(solution: Solution) -> str:
    lines = [
        f"Route #{number}: {' '.join(map(str, route))}"
        for number, route in enumerate(solution.routes, 1)
    ]
    if solution.cost is not None:
        lines.append(f"Cost {format_number(solution.cost)}")
    return "\n".join([*lines, ""])
