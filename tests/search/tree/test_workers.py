"""The tree on several processes and on Dask: the same optimum, whoever gets killed on the way."""

import os
import pickle
import signal
from functools import cache

import psutil
import pytest

import qvrp
from qvrp.problem.options import Options
from qvrp.runtime.stop import TooHard
from qvrp.search.api import run_solve
from qvrp.search.state.tuning import Tuning
from qvrp.search.tree import best_first, crews
from tests.oracles import plane_instance
from tests.processes import dask_cluster
from tests.rich import rich_instance, rich_optimum
from tests.search.test_exactness import BARE, agree
from tests.search.test_limits import without_times

BUSHY = Tuning(**BARE | {"capacity_cuts": True, "probed_candidates": 2, "parallel_from_work": 0})
INSTANCE = plane_instance(3, customers=24, stops=4)


def solve(instance=INSTANCE, **options):
    return run_solve(instance, Options(**{"backend": "none", "threads": 2} | options), BUSHY)


@cache
def optimum():
    return qvrp.solve(INSTANCE, backend="none", threads=1).cost


def on_job(monkeypatch, crew, number, action):
    """Returns the list of the jobs that are sent."""
    submit, jobs = crew.submit, []

    def watched(self, job):
        jobs.append(job)
        pending = submit(self, job)
        if len(jobs) == number:
            action()
        return pending

    monkeypatch.setattr(crew, "submit", watched)
    return jobs


def test_a_seed_repeats_a_run_on_two_workers(monkeypatch):
    jobs = on_job(monkeypatch, crews.LocalCrew, 0, None)
    first, again = solve(), solve()
    assert (first.status, first.cost) == ("optimal", optimum())
    assert len(jobs) > first.nodes > 20
    assert without_times(first) == without_times(again)
    assert not psutil.Process().children()


def test_workers_agree_with_exhaustive_search_on_fleets(monkeypatch):
    jobs = on_job(monkeypatch, crews.LocalCrew, 0, None)
    for seed in range(60):
        instance = rich_instance(seed, customers=7, features=["fleet", "windows", "depots"])
        agree(instance, solve(instance), rich_optimum)
        if len(jobs) > 8:
            return
    pytest.fail("hardly a node was sent away")


def test_the_node_of_a_killed_process_is_solved_again(monkeypatch, caplog):
    def kill():
        for child in psutil.Process().children():
            os.kill(child.pid, signal.SIGKILL)

    on_job(monkeypatch, crews.LocalCrew, 6, kill)
    result = solve()
    assert (result.status, result.cost) == ("optimal", optimum())
    assert "solved again" in caplog.text


def test_workers_share_the_memory_limit_and_hand_back_what_does_not_fit(monkeypatch):
    """The fifth and the sixth job come back undone, and are solved here once no other is away."""
    submit, solve_node, limits, away, here = (
        crews.LocalCrew.submit,
        best_first.solve_node,
        [],
        [],
        [],
    )

    def cramped(self, job):
        limits.append(pickle.loads(job.settings).options.memory_limit)
        pending = (lambda _: TooHard()) if len(limits) in (5, 6) else submit(self, job)
        away.append(job)
        return lambda stop: away.pop(0) and pending(stop)

    monkeypatch.setattr(crews.LocalCrew, "submit", cramped)
    monkeypatch.setattr(
        best_first, "solve_node", lambda *given: here.append(len(away)) or solve_node(*given)
    )
    result = solve(threads=8, memory_limit=150)
    assert (result.status, result.cost, result.stopped) == ("optimal", optimum(), None)
    assert set(limits) == {75} and not any(here)
    assert len(here) + len(limits) == result.nodes + 2


def test_a_cluster_survives_the_loss_of_a_worker_and_leaves_the_sampler_at_home(
    tmp_path, monkeypatch
):
    with dask_cluster(tmp_path) as (address, _, workers):
        jobs = on_job(monkeypatch, crews.ClusterCrew, 6, workers["a"].kill)
        result = solve(cluster=address, backend="neal")
        assert workers["a"].wait(10) == -signal.SIGKILL
    assert (result.status, result.cost) == ("optimal", optimum())
    assert len(jobs) > 10 and result.pricing.sampler_calls
    assert not any(b"neal" in job.settings for job in jobs)


@pytest.mark.parametrize("options", [{"heuristics": "off"}, {"root_only": True}])
def test_what_cannot_use_a_cluster_is_refused_before_connecting(options):
    with pytest.raises(qvrp.InputError, match="cluster"):
        qvrp.solve(INSTANCE, cluster="tcp://127.0.0.1:1", **options)
