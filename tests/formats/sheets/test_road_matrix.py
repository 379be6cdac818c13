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
    "pandas without labels": ",0,1,2\n0,0,3,4.5\n1,1,0,2\n2,6,5,0",
    "pandas without an index": "0,1,2\n0,3,4.5\n1,0,2\n6,5,0",
    "pandas without a header": "0,0,3,4.5\n1,1,0,2\n2,6,5,0",
    "pandas with named columns only": ",Depot,A,B\n0,0,1,2\n1,3,0,4.5\n2,5,6,0",
    "pandas with named axes": "to,Depot,A,B\nfrom,,,\nDepot,0,1,2\nA,3,0,4.5\nB,5,6,0",
    "R": '"","V1","V2","V3"\n"1",0,3,4.5\n"2",1,0,2\n"3",6,5,0',
    "numpy": "# distances\n0.0e+00 3.0e+00 4.5e+00\n1.0e+00 0.0e+00 2.0e+00\n6.0e+00 5.0e+00 0",
    "by id": "id,7,8.0,9\n7,0,1,2\n8,3,0,4.5\n9,5,6,0",
    "pivot table": "Sum of km,Column Labels\nRow Labels,A,B,Depot,Grand Total\nA,,4.5,3,7.5\n"
    "B,6,,5,11\nDepot,1,2,,3\nGrand Total,7,6.5,8,21.5",
    "titles and notes": "Roads,2024\nFrom,To\n,Depot,A,B\nDepot,x,1,2\nA,3,x,4.5\nB,5,6,x\nby Kim",
    "an index beside the names": ",index,Depot,A,B\n0,Depot,0,1,2\n1,A,3,0,4.5\n2,B,5,6,0",
    "pandas stacked": ",,0\nDepot,A,1\nDepot,B,2\nA,Depot,3\nA,B,4.5\nB,Depot,5\nB,A,6",
    "from and to in the margins": ",,To\n,,Depot,A,B\nFrom,Depot,0,1,2\n,A,3,0,4.5\n,B,5,6,0",
    "size on top": "3\n0 3 4.5\n1 0 2\n6 5 0",
    "corner": "From / To,Depot,A,B\nDepot,0,1,2\nA,3,0,4.5\nB,5,6,0",
    "units in the cells": ",Depot,A,B\nDepot,0,1 km,2km\nA,3000 m,0,4.5 km\nB,5 km,6 km,0",
    "OSRM": '{"code": "Ok", "distances": [[0, 3, 4.5], [1, 0, 2], [6, 5, 0]]}',
    "JSON rows": "[[0, 3, 4.5], [1, 0, 2], [6, 5, 0]]",
    "JSON of pandas": '{"columns": ["Depot", "A", "B"], "index": ["Depot", "A", "B"], '
    '"data": [[0, 1, 2], [3, 0, 4.5], [5, 6, 0]]}',
    "pairs by id": "origin_id;destination_id;km\n7;8;1\n7;9;2\n8;7;3\n8;9;4,5\n9;7;5\n9;8;6",
    "pairs by place": "i,j,d\n1,0,1\n1,2,2\n0,1,3\n0,2,4.5\n2,1,5\n2,0,6",
    "pairs": "To,From,Distance (m)\nA,Depot,1\nB,Depot,2\nDepot,A,3\nB,A,4.5\nDepot,B,5\nA,B,6",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_distances(save, layout):
    stops = save("id,name,demand\n8,A,1\n7,Depot,0\n9,B,1\n")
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
    "matrix",
    [
        PAIRS,
        "0\n3,0\n4,5,0\n5,4,3,0",
        "0,3,4,5\n,0,5,4\n,,0,3\n,,,0",
        "-,-,-,-\n3,-,-,-\n4,5,-,-\n5,4,3,-",
        "0,3,4,5\n0,0,5,4\n0,0,0,3\n0,0,0,0",
        ",Depot,Café,Mill,Quay\nDepot\nCafé,3\nMill,4,5\nQuay,5,4,3",
        ",Café,Mill,Quay\nCafé,,5,4\nDepot,3,4,5\nMill,,,3",
    ],
    ids=range(7),
)
def test_one_triangle_stands_for_both(read_box, matrix):
    assert is_box(read_box(matrix))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (SQUARE.replace("\nMill", "\nMil"), "no row for the stop 'Mill'"),
        (SQUARE.replace("4,5,0", "4,,0"), "from 'Mill' to 'Café' is missing"),
        (SQUARE.replace("4,5,0", "4,#N/A,0"), "line 4 has '#N/A'; give a number, or inf"),
        (PAIRS.replace("Mill,4", "Mill,"), "line 3: 'distance' is empty"),
        ('{"code": "TooBig", "message": "Too many"}', "answered 'TooBig: Too many'"),
        ('{"distances": [[0, 1], [1, 0]]}', "2 rows of up to 2 entries, but there are 4"),
        (SQUARE.replace("4,5,0", "4,12:05,0"), "some entries are in min and others state no unit"),
        ('{"rows": []}', "keys 'rows', but no distances"),
        (SQUARE.replace("4,5,0", "4,far,0"), "line 4: a distance is 'far'"),
        (SQUARE.replace(",", ";").replace("5", "5.000"), "ambiguous"),
        (SQUARE.split()[0], "holds no numbers"),
        ("0,1,2\n1,0,3\n2,3,0", "3 rows of up to 3 distances, but there are 4 stops"),
        (PAIRS.replace("Mill,Quay,3\n", ""), "from 'Mill' to 'Quay' is missing"),
        (PAIRS + "Mill,Quay,9\n", "line 8: this pair already has another distance"),
    ],
    ids=range(14),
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


@pytest.mark.parametrize(
    "matrix",
    [
        *(SQUARE.replace("4,5,0", f"4,{word},0") for word in ("inf", "Infinity", "NULL", "∞")),
        "[[0, 3, 4, 5], [3, 0, 5, 4], [4, null, 0, 3], [5, 4, 3, 0]]",
    ],
    ids=range(5),
)
def test_inf_or_null_forbids_one_direction(read_box, matrix):
    distances = read_box(matrix).distances
    assert (distances[2, 1], distances[1, 2]) == (float("inf"), 5)


def test_a_triangle_of_zeros_is_announced(read_box, caplog):
    read_box("0,0,0,0\n3,0,0,0\n4,5,0,0\n5,4,3,0")
    assert "one triangle of the matrix is all zeros" in caplog.text


def test_a_bare_matrix_may_repeat_a_depot_that_is_listed_twice(save):
    stops = save("name,demand\nDepot,0\nA,1\nB,1\nDepot,0\n")
    for matrix in ("0,1,2\n3,0,4.5\n5,6,0", "0,1,2,0\n3,0,4.5,3\n5,6,0,5\n0,1,2,0"):
        instance = qvrp.read(stops, capacity=2, matrix=save(matrix, "roads.csv"))
        assert instance.distances.tolist() == ONE_WAY
