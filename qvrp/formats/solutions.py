"""Reads solutions and results."""

from qvrp.formats.atomic import StrPath
from qvrp.formats.documents import build, is_json, parse_document
from qvrp.formats.text import naming, read_text
from qvrp.formats.vrplib.sol import parse_sol
from qvrp.problem import Solution
from qvrp.problem.result import BoundResult, Result
from qvrp.runtime.errors import InputError


def read_solution(path: StrPath) -> Solution:
    """Read the routes and the claimed cost from a .sol file, or from a result's JSON."""
    with naming(path):
        text = read_text(path).content
        if not is_json(text):
            return parse_sol(text)
        fields = parse_document(text)
        if not fields.get("routes"):
            raise InputError("there are no routes in this JSON")
        return build(Solution, {"routes": fields["routes"], "cost": fields.get("cost")})


def read_result(path: StrPath) -> Result | BoundResult:
    """Read what ``solve --json`` or ``bound --json`` printed, or what ``write`` stored of them."""
    with naming(path):
        fields = parse_document(read_text(path).content)
        return build(Result, fields) if "routes" in fields else build(BoundResult, fields)
