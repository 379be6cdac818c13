"""The awkward files beside QVRP_INSTANCES, each against the answer in their expected.csv."""

import csv
import json
import os
from pathlib import Path

import pytest


def expectations():
    table = Path(os.environ.get("QVRP_INSTANCES", ".")).resolve().parent / "cases" / "expected.csv"
    if not table.is_file():
        return [pytest.param(None, id="absent")]  # the fixture skips it, with the reason
    with open(table, encoding="utf-8") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("case", expectations())
def test_case(cli, cases, case):
    path, expected = cases / case["file"], case["expected"]
    status, out, err = cli("solve", path, *case["flags"].split(), "--json", "--quiet")
    if expected.startswith("refused: "):
        assert (status, out) == (2, "")
        assert expected.removeprefix("refused: ").lower() in err.replace(str(path), "").lower()
    elif expected == "infeasible":
        assert (status, json.loads(out)["status"]) == (1, "infeasible")
    else:
        result = json.loads(out)
        assert (status, result["status"]) == (0, "optimal")
        assert result["cost"] == pytest.approx(float(expected), rel=0, abs=1e-6)
