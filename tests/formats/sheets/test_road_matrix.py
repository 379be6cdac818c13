"""Road distances reach the right pair of stops, in the right direction."""

import pytest

import qvrp
from tests.formats.samples import PAIRS, SQUARE, VRPLIB, is_box

ONE_WAY = [[0, 1, 2], [3, 0, 4.5], [5, 6, 0]]  # Depot, A, B
LAYOUTS = {
    "bare, in the order of the stops": "0,3,4.5\n1,0,2\n6,5,0",
    "header only": "Depot,A,B\n0,1,2\n3,0,4.5\n5,6,0",
    "labels only": "Depot,0,1,2\nA,3,0,4.5\nB,5,6,0",
    "rows and columns in two orders": "km,b,DEPOT,A\nA,4.5,3,0\nB,0,5,6\nDepot,2,0,1",
    "no corner cell": "Depot,A,B\nDepot,0,1,2\nA,3,0,4.5\nB,5,6,0",
    "spreadsheet": "Roads;;;\n;;;\n;Depot;A;B\nDepot;-;1;2\n\nA;3;;4,5\nB;5;6;\n",
    "more stops": ",Depot,C,A,B\nDepot,0,9,1,2\nC,9,0,9,9\nA,3,9,0,4.5\nB,5,9,6,0",
    "pairs": "To,From,Distance (m)\nA,Depot,1\nB,Depot,2\nDepot,A,3\nB,A,4.5\nDepot,B,5\nA,B,6",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_distances(save, layout):
    stops = save("name,demand\nA,1\nDepot,0\nB,1\n")
    instance = qvrp.read(stops, capacity=2, matrix=save(LAYOUTS[layout], "roads.csv"))
    assert instance.distances.tolist() == ONE_WAY


@pytest.mark.parametrize("matrix", [",2,0,1\n2,0,5,6\n0,2,0,1\n1,4.5,3,0", "0,1,2\n3,0,4.5\n5,6,0"])
def test_stops_may_be_called_by_numbers(save, matrix):
    stops = save("id,demand\n0,0\n1,1\n2,1\n")
    instance = qvrp.read(stops, capacity=2, matrix=save(matrix, "roads.csv"))
    assert instance.distances.tolist() == ONE_WAY


@pytest.fixture
def read_box(save):
    stops = save("name,demand\nDepot,0\nCafé,2\nMill,3\nQuay,4\n")
    return lambda matrix: qvrp.read(stops, capacity=7, matrix=save(matrix, "roads.csv"))


@pytest.mark.parametrize(
    "matrix", [PAIRS, "0\n3,0\n4,5,0\n5,4,3,0", "0,3,4,5\n,0,5,4\n,,0,3\n,,,0"], ids=range(3)
)
def test_one_triangle_stands_for_both(read_box, matrix):
    assert is_box(read_box(matrix))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (SQUARE.replace("\nMill", "\nMil"), "no row for the stop 'Mill'"),
        (SQUARE.replace("4,5,0", "4,,0"), "from 'Mill' to 'Café' is missing"),
        (SQUARE.replace("4,5,0", "4,far,0"), "line 4: a distance is 'far'"),
        (SQUARE.replace(",", ";").replace("5", "5.000"), "ambiguous"),
        (SQUARE.split()[0], "holds no numbers"),
        ("0,1,2\n1,0,3\n2,3,0", "3 rows of up to 3 distances, but there are 4 stops"),
        (PAIRS.replace("Mill,Quay,3\n", ""), "from 'Mill' to 'Quay' is missing"),
        (PAIRS + "Mill,Quay,9\n", "line 8: this pair already has another distance"),
    ],
    ids=range(8),
)
def test_a_refusal_names_the_matrix_and_the_cause(read_box, matrix, message):
    with pytest.raises(qvrp.InputError, match=f"roads.csv: .*{message}"):
        read_box(matrix)


def test_a_matrix_is_never_ignored(save):
    with pytest.raises(qvrp.InputError, match="--matrix goes with a CSV"):
        qvrp.read(save(VRPLIB), matrix=save(SQUARE, "roads.csv"))


def test_a_stop_called_total_is_kept_although_it_has_no_coordinates(save):
    stops = save("name,demand\nDepot,0\nCafé,2\nMill,3\nTotal,4\n")
    roads = save(SQUARE.replace("Quay", "Total"), "roads.csv")
    assert is_box(qvrp.read(stops, capacity=7, matrix=roads))
