"""What an instance accepts, and the check of routes against it."""

import copy
import math
import pickle

import numpy as np
import pydantic
import pytest

from qvrp import InputError, Instance
from qvrp.problem.solution import faults, true_cost

SOUND = {"distances": [[0, 2, 3], [4, 0, 1], [3, 5, 0]], "demands": [0, 1, 2], "capacity": 3}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"demands": [0, 1, 4]}, "customer 2 has demand 4, above the capacity of 3"),
        ({"demands": [0, -1, 2]}, "customer 1 has demand -1"),
        ({"demands": [0, math.nan, 2]}, "customer 1 has demand nan"),
        ({"demands": [0, math.inf, 2]}, "customer 1 has demand inf"),
        ({"demands": [1, 1, 2]}, "depot's demand"),
        ({"demands": [0, 1]}, "2 by 2"),
        ({"demands": [0], "distances": [[0]]}, "the depot and then 1 to"),
        ({"distances": [[0, 2, 3], [4, 0], [3, 5, 0]]}, "rows of equal length"),
        ({"distances": [[0, 2, 3], [4, 0, -1], [3, 5, 0]]}, "customer 1 to customer 2 is -1"),
        ({"distances": [[0, 2, math.nan], [4, 0, 1], [3, 5, 0]]}, "the depot to customer 2"),
        ({"capacity": 0}, "capacity"),
        ({"vehicles": 1, "min_vehicles": 2}, "contradicts"),
        ({"time_windows": []}, "time_windows"),
    ],
)
def test_bad_data_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**SOUND | change)


def test_an_instance_is_frozen_and_keeps_its_own_arrays():
    distances = np.array(SOUND["distances"], float) + 9 * np.eye(3)
    instance = Instance(**SOUND | {"distances": distances})
    distances[0, 1] = 7
    assert instance == Instance(**SOUND)
    assert distances[0, 0] == 9
    with pytest.raises(ValueError, match="read-only"):
        instance.distances[0, 1] = 7
    with pytest.raises(pydantic.ValidationError):
        instance.capacity = 5


def test_decimal_demands_add_up_as_written():
    instance = Instance(**SOUND | {"demands": [0, 0.1, 0.2], "capacity": 0.3})
    assert not faults(instance, ((1, 2),))
    assert faults(instance.replace(capacity=0.29), ((1, 2),))


def test_a_route_is_costed_in_its_direction():
    instance = Instance(**SOUND)
    assert (true_cost(instance, ((1, 2),)), true_cost(instance, ((2, 1),))) == (6, 12)


@pytest.mark.parametrize(
    ("routes", "change", "fault"),
    [
        (((1,),), {}, "customer 2 is not visited"),
        (((1, 2), (1,)), {}, "customer 1 is visited twice"),
        (((1, 2, 3),), {}, "there is no customer 3; they are 1 to 2"),
        (((1, 2), ()), {}, "route 2 is empty"),
        (((1, 2),), {"capacity": 2}, "route 1 carries 3, above the capacity of 2"),
        (((1,), (2,)), {"vehicles": 1}, "at most 1"),
        (((1, 2),), {"min_vehicles": 2}, "at least 2"),
    ],
)
def test_each_fault_of_a_solution_is_named(routes, change, fault):
    [found] = faults(Instance(**SOUND | change), routes)
    assert fault in found


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "changed",
    [
        lambda old, new: old.replace(**new),
        lambda old, new: old.model_copy(update=new),
        lambda old, new: old.model_copy(update=new, deep=True),
        lambda old, new: old.copy(update=new),
        lambda old, new: copy.copy(old).replace(**new),
        lambda old, new: pickle.loads(pickle.dumps(copy.deepcopy(old).replace(**new))),
    ],
)
def test_no_copy_keeps_a_cached_value(changed):
    def derived(x):
        return x.loads.tolist(), x.load_limits, x.symmetric, x.cost_unit, x.cost_ceiling

    new = {"distances": 0.5 * np.ones((3, 3)), "demands": [0, 5, 7], "capacity": 9}
    old = Instance(**SOUND)
    assert derived(old) != derived(Instance(**new)) == derived(changed(old, new))
    assert not changed(old, new).distances.flags.writeable
    with pytest.raises(InputError, match="above the capacity"):
        changed(old, {"capacity": 1})


def test_a_pickle_of_the_first_release_opens_without_its_cache():
    instance = Instance.__new__(Instance)
    instance.__setstate__({"__dict__": SOUND | {"loads": np.zeros(3)}})
    assert instance == Instance(**SOUND) and instance.loads.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("vehicle", "cause"),
    [
        ({"capacity": -1, "name": "van"}, r"vehicle type 1 \(van\): capacity"),
        ({"capacity": 3, "count": 1.5}, "vehicle type 1: count"),
        ({"capacity": 3, "count": True}, "vehicle type 1: count: must be a number"),
        ({"capacity": 3, "max_duration": math.nan}, "vehicle type 1: max_duration"),
        ({"capacity": 3, "depot": 1}, "vehicle type 1 starts at node 1"),
        ({"capacity": 3, "speed": 2}, "vehicle type 1: speed"),
        (3, "vehicle type 1 must be like"),
    ],
)
def test_a_fault_in_a_fleet_names_the_type(vehicle, cause):
    sound = {"capacity": np.float32(3), "count": np.int64(2), "max_distance": math.inf}
    with pytest.raises(InputError, match=cause):
        Instance(**SOUND | {"capacity": None, "fleet": [sound, vehicle]})


def test_none_leaves_a_window_open():
    instance = Instance(**SOUND, time_windows=[None, [None, 5], [2, None]])
    assert instance.windows.tolist() == [[0, math.inf], [0, 5], [2, math.inf]]
