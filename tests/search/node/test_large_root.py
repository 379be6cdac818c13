"""The bounds that a large root draws before its first LP."""

import pytest

import qvrp
from qvrp.problem.options import Options
from qvrp.search.api import run_solve
from qvrp.search.node import large_root
from qvrp.search.state.tuning import Tuning
from tests.oracles import plane_instance
from tests.rich import full_instance, rich_instance, rich_optimum
from tests.search.test_exactness import LARGE


@pytest.fixture
def stop_before_the_lp(monkeypatch):
    climb = large_root.LargeRoot.climb

    def only_climb(root):
        climb(root)
        raise KeyboardInterrupt

    monkeypatch.setattr(large_root.LargeRoot, "climb", only_climb)


def certified(instance, path, devices, **options):
    options = Options(backend="none", threads=1, certificate=path, **options)
    try:
        result = run_solve(instance, options, Tuning(**devices))
    except qvrp.Interrupted as error:
        result = error.result
    verdict = qvrp.verify(instance, path)
    assert verdict.faults == ()
    assert (verdict.lower_bound or 0) >= (result.lower_bound or 0) * (1 - 1e-6)
    return result


def test_they_are_valid_and_can_be_checked(tmp_path, stop_before_the_lp):
    stopped = 0
    for seed in range(24):
        instance = (rich_instance, full_instance)[seed % 2](seed)
        result = certified(instance, tmp_path / "certificate", LARGE)
        stopped += result.stopped == "interrupted"
        if (optimum := rich_optimum(instance)) is not None:
            assert result.lower_bound <= optimum * (1 + 1e-9), seed
    assert stopped >= 8


def test_with_too_little_memory_a_weaker_one_is_drawn(tmp_path, stop_before_the_lp):
    instance, path = plane_instance(0, customers=100, stops=25), tmp_path / "certificate"
    devices = {"ascent_from": 0, "large_from": 0, "cooling": 0.5}
    weak, strong = (certified(instance, path, devices, memory_limit=mb) for mb in (1, 100))
    assert 0.8 * strong.cost < weak.lower_bound < strong.lower_bound
    assert strong.gap < 0.05
