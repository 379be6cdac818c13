"""Many vehicle types: alike ones are one, and large matrices are built when they are needed."""

import numpy as np

import qvrp
from qvrp.problem import network
from qvrp.problem.options import Options
from qvrp.problem.solution import faults
from qvrp.search.api import run_solve
from qvrp.search.state.tuning import Tuning
from tests.oracles import plane_instance
from tests.rich import full_instance, rich_optimum
from tests.search.test_exactness import agree

COLD = Options(backend="none", threads=1), Tuning(warm_start=False)


def one_by_one(instance):
    """The same fleet, with a type for each vehicle."""
    fleet = [
        vehicle.replace(name=f"van {k}-{number}", count=1)
        for k, vehicle in enumerate(instance.vehicle_types)
        for number in range(instance.customers if vehicle.count is None else vehicle.count)
    ]
    return instance.replace(
        capacity=None, fleet=fleet + [v.replace(count=0) for v in instance.fleet]
    )


def test_fifty_alike_vehicles_take_no_more_pricing_than_one_type():
    plain = plane_instance(2, customers=25, stops=5)
    vans = [{"name": f"van {k}", "capacity": plain.capacity, "count": 1} for k in range(50)]
    listed = plain.replace(capacity=None, fleet=vans)
    one, fifty = run_solve(plain, *COLD), run_solve(listed, *COLD)
    assert (fifty.cost, fifty.pricing.exact_calls) == (one.cost, one.pricing.exact_calls)
    assert not faults(listed, fifty.routes, fifty.route_vehicles)


def test_a_fleet_listed_one_by_one_has_the_exhaustive_optimum(tmp_path):
    options = Options(backend="none", threads=1, certificate=tmp_path / "proof")
    for instance in map(full_instance, range(15)):
        result = run_solve(listed := one_by_one(instance), options, COLD[1])
        agree(listed, result, lambda _, instance=instance: rich_optimum(instance))
        assert qvrp.verify(listed, tmp_path / "proof").status == result.status


def test_types_whose_matrices_are_not_at_hand_give_the_same_run(monkeypatch):
    instances = [full_instance(seed, 7, ["fleet", "windows", "end", "speed"]) for seed in range(8)]
    assert any(len(instance.vehicle_types) > 2 for instance in instances)
    kept = [run_solve(instance, *COLD) for instance in instances]
    monkeypatch.setattr(network, "_ENTRIES_AT_HAND", 0)
    for instance, before in zip(instances, kept, strict=True):
        result = run_solve(instance, *COLD)
        assert (result.routes, result.pricing.exact_calls) == (
            before.routes,
            before.pricing.exact_calls,
        )


def test_huge_prizes_leave_the_plan_that_serves_everyone():
    plain = plane_instance(5, customers=20, stops=5)
    result = qvrp.solve(plain.replace(prizes=[None] + [3e9] * 20), backend="none")
    assert (result.status, result.cost) == ("optimal", qvrp.solve(plain, backend="none").cost)


def test_a_short_fleet_with_great_prizes_has_the_exhaustive_optimum():
    left_out = 0
    for seed in range(12):
        instance = full_instance(seed, 7, ["kinds", "pickups"]).replace(min_vehicles=0, vehicles=1)
        instance = instance.replace(prizes=[None] + [10_000] * 7)
        agree(instance, result := qvrp.solve(instance, backend="none", threads=1), rich_optimum)
        left_out += len(result.unserved)
    assert left_out > 12


def test_types_that_drive_alike_share_one_matrix_of_times():
    rng = np.random.default_rng(0)
    distances = rng.uniform(1, 9, (120, 120)) * (1 - np.eye(120))
    kinds = [{}, {"distance_cost": 2, "shift": (5, 400)}, {"speed_factor": 2}, {"returns": False}]
    instance = qvrp.Instance(
        distances=distances,
        demands=[0, *[1] * 119],
        service_times=[0, *[3] * 119],
        time_windows=[(0, 500)] * 120,
        fleet=[{"capacity": 9} | kind for kind in kinds],
    )
    plain, dear, quick, open_ended = (v.timing.legs for v in network.Network.of(instance).vehicles)
    assert plain is dear and np.allclose(plain[1:], 3 + distances[1:])
    assert np.allclose(quick[1:], 3 + distances[1:] / 2) and (open_ended[1:, 0] == 3).all()
    assert instance.replace(name="again").distances is instance.distances
    distances.flags.writeable = False  # which its owner can take back
    assert not np.shares_memory(instance.replace(distances=distances).distances, distances)
