"""A CSV of stops gives the same instance as a clean one, or a message that names the cause."""

import math
import re

import pytest

import qvrp
from tests.formats.samples import STOPS, is_box

SEMICOLONS = STOPS.replace(",", ";")
SPELLINGS = {
    "plain": STOPS,
    "semicolons": SEMICOLONS,
    "tabs": STOPS.replace(",", "\t"),
    "spaces": STOPS.replace(",", "  "),
    "decimal commas": re.sub(r"(\d)", r"\1,0", SEMICOLONS),
    "quoted decimal commas": re.sub(r"(\d)", r'"\1,00"', STOPS),
    "titles": "Demand by stop, Monday;;;\n;;;\n" + SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "empty rows and margins": "," + STOPS.replace("\n", ",,\n,,,\n\n,"),
    "headings with units": STOPS.replace("name,x,y,demand", " Stop ,X (km),Y [km],DEMAND (kg)"),
    "columns reversed": "\n".join(",".join(row.split(",")[::-1]) for row in STOPS.split()),
    "depot last": STOPS.replace("Depot,0,0,0\n", "") + "Depot,0,0,0\n",
    "depot without demand": STOPS.replace("0,0,0", "0,0,"),
    "header repeated": STOPS.replace("Mill", "name,x,y,demand\nMill"),
    "total": STOPS + "Total,,,9\n",
    "total of every column": STOPS + "Total,6,8,9\n",
    "accent apart": STOPS.replace("é", "e\u0301"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_changes_nothing(save, spelling):
    instance = qvrp.read(save(SPELLINGS[spelling]), capacity=7)
    assert is_box(instance)
    assert instance.stop_names == ("Depot", "Café", "Mill", "Quay")


@pytest.mark.parametrize("name", ["Total", "Home Depot", "Quay, north side", "#4", "Mill"])
def test_a_customer_may_have_any_name(save, name):
    instance = qvrp.read(save(STOPS.replace("Quay", f'"{name}"')), capacity=7)
    assert is_box(instance)
    assert instance.stop_names[3] == name


def test_the_first_row_is_the_depot_unless_another_is_called_so(save):
    assert qvrp.read(save(STOPS.replace("Depot", "Yard")), capacity=7).stop_names[0] == "Yard"
    typed = "name,type,x,y,demand\nMill,shop,1,1,2\nYard,depot,0,0,0\n"
    assert qvrp.read(save(typed), capacity=7).stop_names == ("Yard", "Mill")


def test_plane_distances_stay_unrounded(save):
    path = save("x,y,demand\n0,0,0\n1,1,1\n")
    assert qvrp.read(path, capacity=1).distances[0, 1] == math.sqrt(2)
    assert qvrp.read(path, capacity=1, rounding="nearest").distances[0, 1] == 1


@pytest.mark.parametrize(
    ("first", "second", "degrees"),
    [("0;0", "90;0", 90), ("0;179,500", "0;-179,500", 1), ("1.5°S;7 W", "0.5 N;-7", 2)],
)
def test_latitude_and_longitude_give_metres(save, first, second, degrees):
    instance = qvrp.read(save(f"lat;lng;demand\n{first};0\n{second};1\n"), capacity=1)
    assert instance.distances[0, 1] == pytest.approx(degrees * 111_195, rel=1e-5)


@pytest.mark.parametrize(
    ("written", "beside", "value"),
    [("1.234", "0,5", 1234), ("1.234", "0.5", 1.234), ("1,234", "0,5", 1.234)]
    + [(text, "0", 1234.5) for text in ("1.234,5", "1,234.5", "1\u00a0234,5", "1'234.5")],
)
def test_other_numbers_settle_the_decimal_mark(save, written, beside, value):
    instance = qvrp.read(save(f"x;y;demand\n0;0;0\n{written};{beside};1\n"), capacity=1)
    assert instance.coordinates[1, 0] == value


def test_unused_columns_are_announced(save, caplog):
    assert is_box(qvrp.read(save(STOPS.replace("demand", "demand,phone")), capacity=7))
    assert "'phone'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SEMICOLONS.replace("Mill;0", "Mill;1.234"), "line 4 .*'1.234', which is ambiguous"),
        (STOPS.replace("Mill,0", "Mill,0,5"), "line 4 has 5 cells"),
        (STOPS.replace("Mill,0", "Mill,"), r"line 4 \('Mill'\): x is missing"),
        (STOPS.replace("4,3\n", "4,n/a\n"), "line 4 .*'n/a', not a number"),
        (STOPS.replace("4,3\n", "4,8\n"), r"line 4 \('Mill'\): customer 2 has demand 8"),
        (STOPS.replace("Mill", '"Mill'), "line 4: a quotation mark is left open"),
        (STOPS.replace("demand", "price"), "no column called demand"),
        (STOPS.replace("demand", "load,weight"), "could both be the demand"),
        (STOPS.replace("x,y", "a,b"), "needs the columns x and y"),
        (STOPS.replace("demand", "demand,lat,lon"), "keep one pair"),
        (STOPS.replace("demand", "demand,Time window"), "time windows"),
        (STOPS.replace("demand", "demand,due_time"), "time windows"),
        (STOPS.replace("demand", "demand,pickup"), "pickups"),
        (STOPS + "Depot 2,9,9,0\n", "several depots"),
        (STOPS.replace("Depot,0,0,0\n", ""), "no row is called depot"),
        ("name,x,y,demand\nDepot,0,0,0\n", "at least one customer"),
        ("lat,lon,demand\n0,0,0\n120,50,1\n", "line 3: .*swapped"),
        ("lat,lon,demand\n0,0,0\nNaN,50,1\n", "'NaN', not a number"),
    ],
    ids=range(18),
)
def test_a_refusal_names_its_cause(save, text, message):
    with pytest.raises(qvrp.InputError, match=message):
        qvrp.read(save(text), capacity=7)
