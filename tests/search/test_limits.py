"""Runs that end early keep their routes and a valid bound, and a seed repeats a run."""

import signal
import threading
import time

import dimod
import numpy as np
import pytest

import qvrp
from qvrp.problem.network import Network
from qvrp.problem.options import Options
from qvrp.problem.solution import faults, true_cost
from qvrp.problem.vehicle import Vehicle
from qvrp.search.api import run_solve
from qvrp.search.state.first_bounds import simple_bound
from qvrp.search.state.infeasibility import by_counting
from qvrp.search.state.tuning import Tuning
from tests.oracles import exhaustive_optimum, plane_instance, random_instance
from tests.rich import full_instance, rich_instance, rich_optimum


def without_times(result):
    def strip(value):
        if not isinstance(value, dict):
            return value
        return {key: strip(inner) for key, inner in value.items() if "seconds" not in key}

    return strip(result.model_dump(exclude={"history"}))


def test_the_same_seed_gives_the_same_routes_and_counts():
    instance = plane_instance(1, customers=35, stops=5)
    first, second = (qvrp.solve(instance, seed=7) for _ in range(2))
    assert first.status == "optimal"
    assert without_times(first) == without_times(second)
    assert qvrp.solve(instance, seed=8, backend="none", lp="glop").cost == first.cost


@pytest.mark.parametrize(
    ("draw", "oracle"),
    [
        (random_instance, exhaustive_optimum),
        (rich_instance, rich_optimum),
        (full_instance, rich_optimum),
    ],
)
def test_the_first_bounds_hold_before_any_lp(draw, oracle):
    for instance in map(draw, range(60)):
        if (optimum := oracle(instance)) is not None:
            network = Network.of(instance)
            assert by_counting(instance, network) is None
            assert simple_bound(network) <= optimum


@pytest.mark.parametrize(
    ("change", "limits", "reason"),
    [
        (
            {"time_windows": [[0, 99], [0, 99], [2, 9]]},
            {},
            "customer 2 in its time window of 2 to 9",
        ),
        ({"time_windows": [[0, 50], [45, 60], [0, 99]]}, {}, "customer 1 in its time window"),
        ({"distances": [[0, 1, None], [1, 0, None], [1, 1, 0]]}, {}, "no way to customer 2"),
        ({}, {"max_distance": 19}, "customer 1 within its limit on distance"),
        (
            {"service_times": [0, 0, 5]},
            {"max_duration": 24},
            "customer 2 within its limit on duration",
        ),
        ({}, {"count": 1, "capacity": 1}, "total demand of 2 is more than 1 vehicle"),
        ({}, {"count": 1, "max_distance": 25}, "keeps to all the limits with 1 vehicle"),
        ({}, {"count": 0}, "no vehicle"),
        ({}, {"serves": [1]}, "no vehicle is allowed to serve customer 2"),
        ({}, {"shift": (5, 24)}, "customer 1 within its shift"),
        ({}, {"count": 1, "max_stops": 1}, "2 stops are more than 1 vehicle of at most 1 stop"),
        ({"pickups": [0, 2, 1]}, {"count": 1}, "total pickup of 3 is more than 1 vehicle"),
        ({"time_windows": [[0, 99], [0, 99], [[1, 2], [4, 9]]]}, {}, "of 1 to 2 or 4 to 9"),
    ],
)
def test_the_stop_or_count_that_rules_out_a_solution_is_named(change, limits, reason):
    fields = {"distances": 10 - 10 * np.eye(3), "demands": [0, 1, 1]} | change
    result = qvrp.solve(qvrp.Instance(**fields, fleet=[{"capacity": 2} | limits]), backend="none")
    assert result.status == "infeasible"
    assert reason in result.infeasibility and "--prize" in result.infeasibility


@pytest.mark.parametrize(
    ("demands", "fleet", "reason"),
    [
        ([4, 4, 4], {"vehicles": 1}, "total demand of 12"),
        ([6, 6, 6], {"vehicles": 2}, "3 customers each fill more than half"),
        ([1, 1, 1], {"min_vehicles": 4}, "only 3 customers"),
        ([4, 4, 4, 4, 4], {"vehicles": 2}, "cannot be packed into 2 vehicles"),
    ],
)
def test_an_infeasible_instance_says_why(demands, fleet, reason):
    distances = np.ones((len(demands) + 1,) * 2)
    instance = qvrp.Instance(distances=distances, demands=[0, *demands], capacity=10, **fleet)
    result = qvrp.solve(instance, backend="none")
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    assert reason in result.infeasibility


def test_root_only_claims_no_more_than_the_root_proves():
    statuses = set()
    tuning = Tuning(warm_start=False, capacity_cuts=False, rank_1_cuts=False, arc_fixing=False)
    for seed in range(40):
        instance = random_instance(seed, customers=8).replace(vehicles=None, min_vehicles=0)
        result = run_solve(instance, Options(backend="none", root_only=True), tuning)
        optimum = exhaustive_optimum(instance)
        assert result.nodes == 1
        assert not faults(instance, result.routes)
        assert result.lower_bound <= optimum * (1 + 1e-12)
        if result.status == "optimal":
            assert result.cost == pytest.approx(optimum)
        statuses.add((result.status, result.stopped))
    assert statuses == {("optimal", None), ("feasible", "root only")}


def test_initial_routes_are_the_first_incumbent():
    instance, seen = random_instance(3, customers=9).replace(vehicles=None), []
    singles = tuple((stop,) for stop in range(1, 10))
    initial = qvrp.Solution(routes=singles, cost=0)  # the claimed cost counts for nothing
    result = qvrp.solve(instance, backend="none", initial=initial, on_progress=seen.append)
    assert (seen[0].routes, seen[0].cost) == (singles, true_cost(instance, singles))
    assert result.cost == pytest.approx(exhaustive_optimum(instance))


def test_too_little_memory_for_labels_ends_with_routes_and_a_valid_bound():
    instance = plane_instance(0, customers=120, stops=40)
    result = qvrp.solve(instance, backend="none", memory_limit=1)
    assert (result.status, result.stopped) == ("feasible", "memory limit")
    assert 0 < result.lower_bound < result.cost


def test_with_a_time_limit_the_routes_go_on_improving_after_the_labels_have_run_out(caplog):
    instance = plane_instance(0, customers=120, stops=40)
    given_up = qvrp.solve(instance, backend="none", memory_limit=1, threads=1)
    limit = 1 + 3 * given_up.seconds
    result = qvrp.solve(instance, backend="none", memory_limit=1, threads=1, time_limit=limit)
    assert (result.stopped, result.lower_bound) == ("time limit", given_up.lower_bound)
    assert result.cost <= given_up.cost
    assert "stopped at the memory limit" in caplog.text


def test_the_time_limit_holds_while_a_sampler_hangs():
    release = threading.Event()

    class Hanging(dimod.NullSampler):
        def sample(self, bqm, **parameters):
            release.wait()
            return super().sample(bqm)

    instance = random_instance(3, customers=9).replace(vehicles=None)
    try:
        result = qvrp.solve(instance, backend=Hanging(), time_limit=1)
    finally:
        release.set()
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert result.lower_bound <= exhaustive_optimum(instance)


def test_an_interrupt_at_any_moment_carries_a_valid_result(monkeypatch):
    monkeypatch.setattr("qvrp.search.state.observer._PROGRESS_SECONDS", -np.inf)
    instance = plane_instance(2, customers=25, stops=4)
    tuning, options = Tuning(warm_start=False, rank_1_cuts=False), Options(backend="none")
    whole = run_solve(instance, options, tuning)
    for moment in range(1, len(whole.history) - 1, len(whole.history) // 6):
        reports = []

        def interrupt(progress, reports=reports, moment=moment):
            reports.append(progress)
            if len(reports) == moment:
                raise KeyboardInterrupt

        with pytest.raises(qvrp.Interrupted) as caught:
            run_solve(instance, options, tuning, on_progress=interrupt)
        result = caught.value.result
        assert result.stopped == "interrupted"
        assert 0 < result.lower_bound <= whole.cost <= (result.cost or np.inf)


def test_a_run_can_be_interrupted_while_its_network_is_built(monkeypatch):
    built, build = [], Vehicle.of

    def interrupted(instance, index, *rest):
        built.append(index)
        if index == 1:
            signal.raise_signal(signal.SIGINT)
            time.sleep(0.3)
        return build(instance, index, *rest)

    monkeypatch.setattr(Vehicle, "of", interrupted)
    fleet = [{"capacity": 2 + k} for k in range(40)]
    instance = qvrp.Instance(distances=1 - np.eye(4), demands=[0, 1, 1, 1], fleet=fleet)
    with pytest.raises(qvrp.Interrupted) as caught:
        qvrp.solve(instance, backend="none")
    assert (caught.value.result.cost, caught.value.result.lower_bound) == (6, 0)
    assert len(built) < len(fleet)


def test_one_thread_has_routes_before_its_first_pricing():
    instance = full_instance(1, customers=40, features=["kinds"]).replace(
        vehicles=None, min_vehicles=0
    )
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == 1:
            raise KeyboardInterrupt

    with pytest.raises(qvrp.Interrupted) as caught:
        run_solve(
            instance, Options(backend="none", threads=1), Tuning(head_start=0), None, interrupt
        )
    assert len(seen[0].routes) < 25 and not caught.value.result.pricing.heuristic_calls
