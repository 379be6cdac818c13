"""``qvrp check`` believes the instance alone."""

import json
import re

import pytest

import qvrp
from tests.formats.samples import SOL, VRPLIB

FAULTY = {
    "B-n50-k8": ["customer 2 is visited twice", "customer 3 is not visited"],
    "B-n57-k7": ["the routes cost 1155, not the 1153 claimed"],
    "E-n30-k3": ["the routes cost 537, not the 534 claimed"],
}


@pytest.fixture
def check(cli, save):
    return lambda text, *flags: cli("check", save(VRPLIB), save(text, "x.sol"), *flags)


def test_a_sound_solution(check):
    assert check(SOL) == (0, "OK: feasible, with 2 routes and cost 18, as claimed.\n", "")
    verdict = json.loads(check("Route #1: 1 3\nRoute #2: 2", "--json").out)
    assert (verdict["ok"], verdict["cost"], verdict["claimed_cost"]) == (True, 20, None)


@pytest.mark.parametrize(
    ("text", "flags", "fault"),
    [
        (SOL.replace("18", "17"), "", "cost 18, not the 17 claimed"),
        ("Route #1: 1 2 3", "", "route 1 carries 9, above the capacity of 7"),
        ("Route #1: 1 2", "", "customer 3 is not visited"),
        ("Route #1: 1 2\nRoute #2: 1 3", "", "customer 1 is visited twice"),
        ("Route #1: 2\nRoute #2: 3 4", "", "there is no customer 4"),
        ("Route #1: 1 2\nRoute #2: -1", "", "there is no customer -1"),
        (SOL, "--vehicles 1", "at most 1"),
        (SOL, "--min-vehicles 3", "at least 3"),
    ],
)
def test_each_fault_is_named(check, text, flags, fault):
    status, out, _ = check(text, *flags.split())
    assert status == 1
    assert out.startswith("FAILED") and fault in out


def test_a_claim_may_be_rounded_but_not_wrong():
    instance = qvrp.Instance(distances=[[0, 1.2345], [1, 0]], demands=[0, 1], capacity=1)
    verdicts = {
        cost: qvrp.check(instance, qvrp.Solution(routes=[[1]], cost=cost)).ok
        for cost in (2.2345, 2.23, 2.2, 2.24, 2)
    }
    assert verdicts == {2.2345: True, 2.23: True, 2.2: True, 2.24: False, 2: False}
    assert qvrp.check(instance, [[1]]).cost == pytest.approx(2.2345)


def test_the_published_solutions(cli, instances):
    paths = [path for path in instances.glob("*/*.sol") if path.parent.name != "CMT"]
    assert len(paths) > 80
    for path in paths:
        status, out, _ = cli("check", path.with_suffix(".vrp"), path, "--json")
        faults = FAULTY.get(path.stem, [])
        assert json.loads(out)["faults"][: len(faults) or None] == faults, path.stem
        assert status == (1 if faults else 0)


def test_a_claim_under_another_rounding_earns_a_hint(cli, instances):
    files = instances / "CMT" / "CMT1.vrp", instances / "CMT" / "CMT1.sol"
    status, out, _ = cli("check", *files)
    assert status == 1 and "--rounding none" in out
    assert cli("check", *files, "--rounding", "none").status == 0


@pytest.mark.parametrize(
    ("name", "rounding", "scale"),
    [
        ("C101", "dimacs", 1),
        ("R101", "dimacs", 1),
        ("PR11A", "none", 1000),
        ("X101-FSMFD", "none", 0.01),
        ("X110-HD", "none", 0.01),
    ],
)
def test_pyvrps_solutions_in_their_units(cli, instances, save, name, rounding, scale):
    path = instances.parent / "rich" / "Dialect" / f"{name}.vrp"
    status, out, _ = cli("check", path, path.with_suffix(".sol"), "--rounding", rounding)
    assert status == 0 and ("claimed in" in out) == (scale != 1)
    assert f"--rounding {rounding}" in cli("check", path, path.with_suffix(".sol")).out
    instance, text = qvrp.read(path, rounding=rounding), path.with_suffix(".sol").read_text()
    assert qvrp.check(instance, path.with_suffix(".sol")).claim_scale == scale
    wrong = re.sub(r"[0-9.]+\s*$", lambda cost: str(float(cost[0]) + 2), text)
    assert not qvrp.check(instance, save(wrong)).ok


def test_a_claim_in_other_units_needs_an_instance_that_explains_them(check):
    assert [check(SOL.replace("18", cost)).status for cost in ("0.18", "180", "18000")] == [1] * 3


@pytest.mark.parametrize(
    ("routes", "types", "fault"),
    [
        ([[3, 2], [4]], [0, 1], "its time window closes"),
        ([[2, 4], [3]], [0, 1], "forbidden arc"),
        ([[2, 3], [4]], [1, 0], "feasible with other vehicles (Vehicle types: 0 1)"),
        ([[2], [3], [4]], [0, 0, 1], "drives 2 routes, but has 1"),
        ([[2, 3], [4]], [0, 7], "no vehicle type 7"),
        ([[2, 3], [4]], [0], "vehicles for 1"),
    ],
)
def test_every_constraint_is_followed(fixtures, routes, types, fault):
    instance = qvrp.read(fixtures / "instance-2.json")
    verdict = qvrp.check(instance, qvrp.Solution(routes=routes, route_vehicles=types, cost=1))
    assert not verdict.feasible and any(fault in found for found in verdict.faults)
    assert "Infinity" not in verdict.model_dump_json()
