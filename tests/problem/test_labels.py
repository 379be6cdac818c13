"""The labels of pandas are obeyed or refused, never ignored."""

import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from qvrp import InputError, Instance, VehicleType

NAMES = ["Yard", "Alder", "Birch", "Cedar"]
PLAIN = {
    "distances": np.arange(16.0).reshape(4, 4) * (1 - np.eye(4)),
    "demands": np.array([0.0, 4, 6, 3]),
    "service_times": np.array([0.0, 1, 2, 3]),
    "time_windows": np.array([[0.0, 99], [1, 50], [2, 60], [3, 70]]),
}


def labelled(labels, **plain):
    fields = PLAIN | plain
    return {
        "distances": pd.DataFrame(fields["distances"], labels, list(map(str, labels))),
        "demands": pd.Series(fields["demands"], labels),
        "service_times": pd.Series(fields["service_times"], labels),
        "time_windows": pd.DataFrame(fields["time_windows"], labels),
    }


@pytest.mark.parametrize("labels", [NAMES, [0, 1, 2, 3], [17, 4, 9, 30]])
def test_shuffled_tables_give_the_same_problem_or_a_refusal(labels):
    rng, outcomes = random.Random(1), Counter()
    for _ in range(60):
        tables = labelled(labels)
        for name in rng.sample(list(tables), rng.randint(1, 3)):
            tables[name] = tables[name].take(rng.sample(range(4), 4))
        tables["distances"] = tables["distances"].take(rng.sample(range(4), 4), axis=1)
        bare = rng.choice([None, None, "service_times", "demands", "distances"])
        try:
            found = Instance(**tables | ({bare: PLAIN[bare]} if bare else {}), capacity=9)
        except InputError as error:
            assert "labels" in str(error)
            outcomes["refused"] += 1
            continue
        outcomes["obeyed"] += 1
        order = found.service_times.astype(int)  # which stop each node is
        assert order[0] == 0 and np.array_equal(found.demands, PLAIN["demands"][order])
        assert np.array_equal(found.distances, PLAIN["distances"][np.ix_(order, order)])
        assert np.array_equal(found.time_windows, PLAIN["time_windows"][order])
        assert found.stop_names == (tuple(NAMES[i] for i in order) if labels is NAMES else None)
    assert min(outcomes["obeyed"], outcomes["refused"]) >= 10


def test_stop_names_settle_the_order():
    tables = {name: table.sort_index() for name, table in labelled(NAMES).items()}
    tables["distances"] = tables["distances"].sort_index(axis=1)
    expected = Instance(**PLAIN, capacity=9, stop_names=NAMES)
    assert Instance(**tables, capacity=9, stop_names=NAMES) == expected
    assert (
        Instance(**PLAIN | {"demands": tables["demands"]}, capacity=9, stop_names=NAMES) == expected
    )
    with pytest.raises(InputError, match=r"labels are depots.*Alder"):
        Instance(**tables, capacity=9)


def test_a_doubtful_depot_and_foreign_labels_are_refused():
    tables = labelled(NAMES, demands=[0, 0, 6, 3])
    with pytest.raises(InputError, match="which stop is the depot"):
        Instance(**tables | {"demands": tables["demands"].sort_index()}, capacity=9)
    with pytest.raises(InputError, match=r"differ .* in 'Cedar'"):
        Instance(**tables | {"demands": tables["demands"].rename({"Cedar": "Elm"})}, capacity=9)


def test_the_columns_of_one_table_go_by_position_and_by_heading():
    stops = pd.DataFrame({"name": NAMES, "kg": PLAIN["demands"], "lat": 49.0, "lon": 11.0})
    instance = Instance(
        distances=pd.DataFrame(PLAIN["distances"]),
        demands=stops.kg,
        stop_names=stops.name,
        coordinates=stops[["lat", "lon"]],
        fleet=pd.DataFrame({"capacity": [9, 5], "count": [2, None]}, index=["van", "bike"]),
    )
    assert (instance.stop_names, instance.coordinates[0].tolist()) == (tuple(NAMES), [11, 49])
    van, bike = VehicleType(name="van", capacity=9, count=2), VehicleType(name="bike", capacity=5)
    assert instance.fleet == (van, bike)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"service_times": pd.Series(pd.to_timedelta([0, 1, 2, 3], "min"))}, "in minutes"),
        ({"distances": np.ma.masked_equal(PLAIN["distances"], 7)}, "masked"),
        ({"demands": pd.Series([0, 1, None, 2], dtype="Int64")}, "demand"),
    ],
)
def test_what_is_no_plain_number_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**PLAIN | change, capacity=9)
