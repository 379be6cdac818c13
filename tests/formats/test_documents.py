"""What we write reads back the same, and JSON and .sol files of other hands are checked."""

import json

import pytest

import qvrp
from tests.formats.samples import JSON, SOL, STOPS, VRPLIB
from tests.oracles import random_instance


@pytest.mark.parametrize("seed", range(20))
def test_instances_survive_both_formats(tmp_path, seed):
    instance = random_instance(seed).replace(name="Küste")
    qvrp.write(tmp_path / "x.json", instance)
    assert qvrp.read(tmp_path / "x.json") == instance
    qvrp.write(tmp_path / "x.vrp", instance := instance.replace(min_vehicles=0))
    assert qvrp.read(tmp_path / "x.vrp") == instance


def test_coordinates_and_names_survive(save, tmp_path):
    for text, name in ((VRPLIB, "x.vrp"), (STOPS, "x.json")):
        instance = qvrp.read(save(text), capacity=7)
        qvrp.write(tmp_path / name, instance)
        assert qvrp.read(tmp_path / name) == instance


def test_vrplib_refuses_to_drop_a_constraint(save, tmp_path):
    with pytest.raises(qvrp.InputError, match="least number of vehicles"):
        qvrp.write(tmp_path / "x.vrp", qvrp.read(save(VRPLIB), min_vehicles=2))


@pytest.mark.parametrize("name", ["x.sol", "x.json"])
def test_solutions_survive_to_the_last_digit(tmp_path, name):
    solution = qvrp.Solution(routes=((2, 1), (3,)), cost=0.1 + 0.2)
    qvrp.write(tmp_path / name, solution)
    assert qvrp.read_solution(tmp_path / name) == solution


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "a newer one may read it"),
        ({"time_windows": []}, "'time_windows' is unknown"),
        ({"routes": [[1]]}, "a solution or a result"),
        ({"capacity": True}, "true or false"),
        ({"capacity": 3}, "customer 3 has demand 4"),
        ({"distances": [[0, 1], [1]]}, "rows of equal length"),
        ({"distances": [[0, 1], [1, 0]]}, "must be 4 by 4"),
        ({"demands": [0, 1, None, 1]}, "customer 2 has demand nan"),
    ],
)
def test_faulty_fields_are_named(save, change, message):
    with pytest.raises(qvrp.InputError, match=message):
        qvrp.read(save(json.dumps(json.loads(JSON) | change)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JSON[:-2], "line 3: not valid JSON"),
        (JSON.replace('"name"', '"capacity"'), "'capacity' appears twice"),
        ('{"distances":' + "[" * 100_000, "nested too deeply"),
        ("[1, 2]", "one object"),
    ],
    ids=range(4),
)
def test_faulty_json_is_named(save, text, message):
    with pytest.raises(qvrp.InputError, match=message):
        qvrp.read(save(text, "x.json"))


@pytest.mark.parametrize(
    "text",
    [
        SOL,
        "route 1 : 1\nROUTE #2:2,3\nCost: 18.0\nTime 3.2",
        "Route #1: 0 1 0\nRoute #2:\nRoute #3: 0 2 3 0\n\ncost 18,0",
    ],
)
def test_other_solvers_solutions(save, text):
    assert qvrp.read_solution(save(text)) == qvrp.Solution(routes=((1,), (2, 3)), cost=18)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 two", "line 1: 'two' is not a customer"),
        ("Route #1: 1\n2 3", "line 2: '2 3' is not like"),
        (SOL + SOL, "line 6: a second cost"),
        ("Cost 18", "no line like"),
        ('{"routes": [[1.5]]}', "routes.0.0"),
    ],
)
def test_faulty_solutions_are_named(save, text, message):
    with pytest.raises(qvrp.InputError, match=message):
        qvrp.read_solution(save(text))
