"""The sheets in the folder faults/ beside QVRP_INSTANCES, each against its expected.csv."""

import csv
import json
import re
import shlex

import pytest

# What the output must name where no optimum is asked for.
NAMED = {
    "type-pickup.csv": "pickups",
    "two-warehouses.csv": "several depots",
    "vehicles-above.csv": "Vehicles 2.*Max route length",
    "failed-geocode.csv": "Cedar.* 0,0",
}


@pytest.mark.slow
def test_every_sheet_gives_its_optimum_or_names_its_fault(cli, instances, monkeypatch):
    folder = instances.parent / "faults"
    if not folder.is_dir():
        pytest.skip("there is no folder faults/ beside QVRP_INSTANCES")
    monkeypatch.chdir(folder)
    with open("expected.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if ".csv" in row["command"]]
    assert rows
    for row in rows:
        words = shlex.split(row["command"])[1:]
        status, out, err = cli(*words, "--json")
        if optimum := re.match(r"optimal ([\d.]+\d)", row["right"]):
            assert status == 0, (row, err)
            assert json.loads(out)["cost"] == pytest.approx(float(optimum[1]), abs=0.01), row
        else:
            assert re.search(NAMED[words[1]], err), (row, err)
