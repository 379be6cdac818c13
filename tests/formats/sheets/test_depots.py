"""The depot is the row that the sheet marks. Any guess is announced."""

import pytest

import qvrp
from tests.formats.samples import STOPS, is_box
from tests.formats.sheets.samples import with_column

# The first row too has no demand, so only the mark tells.
LAST = "name,x,y,demand\nCafé,3,0,0\nMill,0,4,3\nQuay,3,4,4\nYard,0,0,0\n"


@pytest.mark.parametrize(
    "text",
    [
        with_column("is_depot", "FALSE", "FALSE", "FALSE", "TRUE", sheet=LAST),
        with_column("Depot?", "", "", "", "x", sheet=LAST),
        with_column("isDepot", "0.0", "0.0", "0.0", "1.0", sheet=LAST),
        with_column("Warehouse", "no", "no", "no", "Yes", sheet=LAST),
        with_column("Depot", "Yard", "Yard", "Yard", "", sheet=LAST),
        with_column("Stop type", "shop", "warehouse", "shop", "Warehouse", sheet=LAST),
        with_column("Category", "shop", "shop", "shop", "Distribution centre", sheet=LAST),
        with_column("node_type", *"CCCD", sheet=LAST),
        with_column("id", "1", "2", "3", "DEPOT", sheet=LAST),
        with_column("Notes", "", "", "", "depot", sheet=LAST),
        "Depot: Yard\n" + LAST,
        with_column("Start/End", "", "", "", "yes", sheet=LAST),
        *(LAST.replace("Yard", name) for name in ("Yard (depot)", "Yard Dépôt", "Yard warehouse")),
    ],
    ids=range(15),
)
def test_the_usual_marks(save, text):
    instance = qvrp.read(save(text), capacity=7)
    assert instance.depots == 1 and instance.stop_names[0].startswith("Yard")


@pytest.mark.parametrize("demand", ["", "-", "n/a", "0 kg", "0.00", "\u2014", "NaN"])
def test_a_depot_s_demand_is_nothing_in_any_spelling(save, demand):
    assert is_box(qvrp.read(save(STOPS.replace("0,0,0", f"0,0,{demand}")), capacity=7))


@pytest.mark.parametrize(
    ("first", "last"),
    [("Depot", "Depot"), ("Start", "End"), ("Depot (start)", "Depot (end)"), ("Yard", "Yard")],
)
def test_a_depot_at_both_ends_is_one(save, first, last):
    assert is_box(qvrp.read(save(STOPS.replace("Depot", first) + f"{last},0,0,0\n"), capacity=7))


@pytest.mark.parametrize(
    ("text", "depot", "warning"),
    [
        (LAST, "Café", "though line 5 ('Yard') has no demand either"),
        (LAST.replace("3,0,0", "3,0,2"), "Yard", "it alone has no demand"),
        (LAST.replace("Yard", "Main depot"), "Main depot", "('Café') has no demand but"),
    ],
    ids=range(3),
)
def test_a_doubtful_depot_is_announced(save, caplog, text, depot, warning):
    assert qvrp.read(save(text), capacity=7).stop_names[0] == depot
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (STOPS + "Depot 2,9,9,0\n", {}),
        (with_column("type", "hub", "", "", "") + "Depot 2,9,9,,hub\n", {}),
        (STOPS + "Depot 2,9,9,0\n", {"depot": ["Depot 2", "Depot"]}),
    ],
    ids=range(3),
)
def test_several_depots_come_first_and_have_a_free_fleet_each(save, caplog, text, options):
    instance = qvrp.read(save(text), capacity=7, **options)
    assert instance.stop_names == ("Depot", "Depot 2", "Café", "Mill", "Quay")
    assert [(kind.depot, kind.count) for kind in instance.vehicle_types] == [(0, None), (1, None)]
    assert "several depots" in caplog.text
