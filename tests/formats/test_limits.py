"""The stated limits hold both ways: what is within is read, and what is past costs no memory."""

import json
import tracemalloc

import pytest

import qvrp
from qvrp.formats.text import MAX_BYTES
from qvrp.problem import MAX_NODES
from tests.formats.samples import VRPLIB


def stops(nodes):
    return "x,y,demand\n" + "".join(f"{node},0,{min(node, 1)}\n" for node in range(nodes))


def assert_refused_lightly(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(qvrp.InputError, match=message):
            qvrp.read(path, capacity=9)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6  # a matrix at the limit takes 288 MB


def test_the_most_nodes_are_read(save):
    assert MAX_NODES >= 5000
    assert qvrp.read(save(stops(MAX_NODES)), capacity=9).distances[0, -1] == MAX_NODES - 1


@pytest.mark.parametrize(
    "text",
    [
        VRPLIB.replace("DIMENSION : 4", f"DIMENSION : {MAX_NODES + 1}"),
        VRPLIB.replace("DIMENSION : 4", "DIMENSION : 1e18"),
        stops(MAX_NODES + 1),
        json.dumps({"demands": [0] * (MAX_NODES + 1)}),
    ],
    ids=["vrplib", "huge vrplib", "csv", "json"],
)
def test_more_nodes_are_refused_before_allocating(save, text):
    assert_refused_lightly(save(text), f"limit of {MAX_NODES} nodes")


def test_a_dimension_without_its_data_allocates_nothing(save):
    text = VRPLIB.replace("DIMENSION : 4", f"DIMENSION : {MAX_NODES}")
    assert_refused_lightly(save(text), "lacks node 5")


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.vrp", "wb") as file:
        file.truncate(MAX_BYTES + 1)  # sparse, so it takes no room
    assert_refused_lightly(tmp_path / "huge.vrp", "limit of 500 MB")
