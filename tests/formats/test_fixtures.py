"""Files that a release once wrote or documented stay readable. Add fixtures; never edit them."""

import pytest

import qvrp
from tests.formats.samples import is_box


def test_instances(fixtures):
    instance = qvrp.read(fixtures / "instance-1.json")
    assert is_box(instance)
    assert (instance.min_vehicles, instance.vehicles, instance.stop_names[1]) == (1, 3, "Café")
    assert is_box(qvrp.read(fixtures / "instance.vrp"))
    assert is_box(qvrp.read(fixtures / "stops.csv", capacity=7, matrix=fixtures / "roads.csv"))


@pytest.mark.parametrize("name", ["solution.sol", "solution-1.json", "result-1.json"])
def test_solutions(fixtures, name):
    verdict = qvrp.check(qvrp.read(fixtures / "instance-1.json"), fixtures / name)
    assert (verdict.ok, verdict.claimed_cost) == (True, 18)


def test_results(fixtures):
    result, bound = (qvrp.read_result(fixtures / f"{kind}-1.json") for kind in ("result", "bound"))
    assert (type(result), result.status, result.cost) == (qvrp.Result, "optimal", 18)
    assert (type(bound), bound.lower_bound) == (qvrp.BoundResult, pytest.approx(18))
