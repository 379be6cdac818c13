"""The benchmark is only as honest as its check of the answers."""

import pytest

import qvrp
from benchmarks.measure import fault_in

TRIANGLE = qvrp.Instance(distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], demands=[0, 1, 1], capacity=2)
RIGHT = {"status": "optimal", "cost": 12, "lower_bound": 12, "routes": [[1, 2]]}
APART = {"cost": 14, "routes": [[1], [2]]}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, ""),
        (APART | {"status": "feasible"}, ""),
        (APART, "cost 14 against the optimum 12"),
        (APART | {"status": "feasible", "lower_bound": 13}, "bound 13 above the optimum 12"),
        ({"routes": [[1]]}, "the routes fail the check"),
        ({"routes": APART["routes"]}, "the routes fail the check"),
        ({"status": "infeasible"}, "called infeasible"),
    ],
)
def test_every_kind_of_wrong_answer_is_caught(change, fault):
    assert fault_in(RIGHT | change, TRIANGLE, optimum=12) == fault


def test_a_published_cost_may_have_fewer_digits_than_the_instance():
    instance = qvrp.Instance(distances=[[0, 1.2341], [1.2341, 0]], demands=[0, 1], capacity=1)
    answer = {"status": "optimal", "cost": 2.4682, "lower_bound": 2.4682, "routes": [[1]]}
    assert instance.cost_unit
    assert not fault_in(answer, instance, 2.47)
    assert "against the optimum" in fault_in(answer, instance, 2.49)
