"""Routes in every form that users have them in, and the route sheet and the map."""

import csv
import json

import numpy as np
import pytest

import qvrp
from qvrp.formats import as_solution
from tests.formats.samples import DIALECT, SOL, VRPLIB


@pytest.fixture
def town(fixtures):
    return qvrp.read(fixtures / "instance-2.json")


def test_all_forms_give_the_same_routes(save):
    box, ends = qvrp.read(save(VRPLIB)), [[0, 1, 0], [0, 2, 3, 0], [0, 0]]
    forms = [
        ends,
        [[0, 1], [], [2, 3, 0]],
        [np.array([1]), np.array([2, 3])],
        (route for route in ends),
        {"routes": ends},
        qvrp.Solution(routes=ends),
        save(SOL, "a.sol"),
        str(save(json.dumps({"routes": ends}), "b.json")),
        save(json.dumps(ends, indent=2), "c.json"),
        save("Route;Name;Node\r\n1;a;1\r\n2;b;2\r\n;;\r\n2;c;3\r\n", "d.csv"),
        save("Monday\n\nnode,route\n1.0,1.0\n2.0,2.0\n3.0,2.0", "e.csv"),
        save("# route, then each node\n" + SOL, "f.sol"),
    ]
    assert {as_solution(box, form).routes for form in forms} == {((1,), (2, 3))}


@pytest.mark.parametrize("given", [[1, 2, 3], [["Mill"]], None, {"tours": []}])
def test_other_things_are_refused(town, given):
    with pytest.raises(qvrp.InputError, match="a Solution has routes such as"):
        as_solution(town, given)


@pytest.mark.parametrize(
    ("text", "types"),
    [
        ("Route #1: 2\nRoute #2: 3", (0, 1)),
        ("Route #1: 2\nRoute #2:\nRoute #3: 3", (0, 0)),
        ("Route #2: 2\nRoute #3: 3", (1, 0)),
        ("Route #0: 2\nRoute #2: 3", (0, 0)),
        ("Route #1: 2\nRoute #2: 3\nVehicle types: 1 0", (1, 0)),
    ],
)
def test_route_k_belongs_to_vehicle_k(save, text, types):
    assert as_solution(qvrp.read(save(DIALECT)), save(text, "x.sol")).route_vehicles == types


def test_a_named_depot_is_obeyed(town):
    fleet = [{"capacity": 4}, {"capacity": 7, "fixed_cost": 1}, {"capacity": 7, "depot": 1}]
    instance = town.replace(fleet=fleet)
    assert as_solution(instance, [[0, 2, 3, 0], [0, 4, 0]]).route_vehicles == (1, 0)
    assert as_solution(instance, [[1, 2, 3, 1], [0, 4, 0]]).route_vehicles == (2, 0)
    assert not qvrp.check(instance, [[0, 2, 3, 1], [0, 4, 0]]).feasible
    with pytest.raises(qvrp.InputError, match="route 1 names depot 0"):
        as_solution(instance, qvrp.Solution(routes=[[0, 2, 3, 4, 0]], route_vehicles=[2]))


BEST = qvrp.Solution(routes=[[2, 3], [4]], route_vehicles=[0, 1])


def test_the_route_sheet(town, tmp_path):
    names = ("Yard", "Shed", '=HYPERLINK("x")', "Müll,\n;+1", "@Quay")
    qvrp.write(tmp_path / "x.csv", BEST, instance=town.replace(stop_names=names))
    with open(tmp_path / "x.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = ("vehicle", "name", "arrival", "start", "load", "distance")
    assert [[row[column] for column in columns] for row in rows] == [
        ["van", "Yard", "08:24", "08:24", "5", "0"],
        ["van", '\'=HYPERLINK("x")', "08:30", "08:30", "3", "3"],
        ["van", "Müll, ;'+1", "08:50", "09:00", "0", "8"],
        ["van", "Yard", "09:18", "09:18", "0", "12"],
        ["bike", "Shed", "07:00", "07:00", "4", "0"],
        ["bike", "'@Quay", "07:04", "07:04", "0", "2"],
    ]


def test_the_map_has_longitude_first_and_leaves_open_routes_open(town, tmp_path):
    qvrp.write(tmp_path / "x.geojson", BEST, instance=town)
    features = json.loads((tmp_path / "x.geojson").read_text())["features"]
    shapes = [feature["geometry"] for feature in features]
    assert [shape["type"] for shape in shapes] == ["LineString"] * 2 + ["Point"] * 5
    assert shapes[1]["coordinates"] == [[11.04, 49.62], [11.03, 49.63]]
    assert features[-2]["properties"].items() >= {"name": "Mill", "start": "09:00"}.items()


def test_what_these_two_need_is_named(town, tmp_path):
    plane = town.replace(geographic=False)
    for name, instance, cause in [("x.csv", None, "instance="), ("x.geojson", plane, "latitude")]:
        with pytest.raises(qvrp.InputError, match=cause):
            qvrp.write(tmp_path / name, BEST, instance=instance)
    with pytest.raises(qvrp.InputError, match="no customer 9"):
        qvrp.write(tmp_path / "x.csv", qvrp.Solution(routes=[[9]]), instance=town)
    assert not list(tmp_path.iterdir())
