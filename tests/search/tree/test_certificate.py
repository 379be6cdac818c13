"""What a solve claims, its certificate proves; and a fault in the solver does not get through."""

import gzip
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import qvrp
from qvrp.pricing import arc_fixing, labeling
from qvrp.problem.options import Options
from qvrp.search.api import run_solve
from qvrp.search.node import capacity_cuts, rank_1_rows, reduction
from qvrp.search.state.tuning import Tuning
from qvrp.search.tree import best_first, checkpoint
from qvrp.search.tree.checkpoint_file import write_checkpoint
from tests.oracles import plane_instance, random_instance
from tests.processes import dask_cluster
from tests.rich import full_instance, rich_instance, rich_optimum
from tests.search.test_exactness import BARE, CUTTING, SETTINGS, agree

INSTANCE = plane_instance(3, customers=20, stops=4)
BUSHY = BARE | {"capacity_cuts": True, "probed_candidates": 2, "parallel_from_work": 0}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate"


def solve(path, instance=INSTANCE, devices=BUSHY, on_progress=None, **options):
    options = Options(**{"backend": "none", "threads": 1, "certificate": path} | options)
    return run_solve(instance, options, Tuning(**devices), on_progress=on_progress)


def confirm(path, instance, result):
    verdict = qvrp.verify(instance, path)
    assert (verdict.faults, verdict.status) == ((), result.status)
    assert verdict.cost == pytest.approx(result.cost)
    if result.status == "feasible":
        assert verdict.lower_bound == pytest.approx(result.lower_bound, rel=1e-7)
    return json.loads(gzip.decompress(path.read_bytes()))


@pytest.mark.parametrize("name", [name for name in SETTINGS if name != "cpsat"])
@pytest.mark.parametrize("count", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_every_device_leaves_a_proof_that_verifies(path, name, count):
    devices, options, *_ = SETTINGS[name]
    first = 1000 * list(SETTINGS).index(name) + count
    for seed in range(first, first + count):
        instance = (full_instance, random_instance, full_instance, rich_instance)[seed % 4](seed)
        result = solve(path, instance, devices, **options)
        if seed % 4 != 1:
            agree(instance, result, rich_optimum)
        confirm(path, instance, result)


def test_a_tree_with_cuts_fixing_and_pools_verifies(path):
    """Cuts are held back, so that the tree is split too."""
    seen = set()
    for seed in range(4):
        instance = plane_instance(seed, customers=28, stops=5)
        devices = CUTTING | {"capacity_cuts": True, "warm_start": True, "arc_fixing": True}
        devices |= {"least_progress": 0.5, "rank_1_per_round": 2, "hopeless_gap": 1}
        file = confirm(path, instance, solve(path, instance, devices))
        seen |= {"split"} if len(file["nodes"]) > 1 else set()
        seen |= {next(iter(row)) for row in file["rows"]}
        steps = [step for node in file["nodes"] for step in node["steps"]]
        seen |= {key for step in steps for key in ("arcs", "enumerate") if step[key]}
    assert seen >= {"inside", "rank_1", "arcs", "enumerate", "split"}


def test_workers_and_a_cluster_send_their_steps_home(path, tmp_path):
    assert len(confirm(path, INSTANCE, solve(path, threads=2))["nodes"]) > 5
    path.unlink()
    with dask_cluster(tmp_path) as (address, *_):
        confirm(path, INSTANCE, solve(path, cluster=address))


@pytest.mark.parametrize(
    "devices", [BUSHY, {"warm_start": False, "heuristic_pricing": ()}], ids=["tree", "root"]
)
def test_the_bound_of_a_run_verifies_wherever_it_is_stopped(path, monkeypatch, devices):
    monkeypatch.setattr("qvrp.search.state.observer._PROGRESS_SECONDS", -np.inf)
    reports, bounds = len(solve(path, devices=devices).history), set()
    for moment in range(1, reports - 1, reports // 5):
        left = iter(range(moment, -1, -1))

        def interrupt(_, left=left):
            if next(left, None) == 1:
                raise KeyboardInterrupt

        with pytest.raises(qvrp.Interrupted) as caught:
            solve(path, devices=devices, on_progress=interrupt)
        result = caught.value.result
        assert qvrp.verify(INSTANCE, path).lower_bound >= result.lower_bound - 1e-6
        bounds.add(result.lower_bound)
    assert len(bounds) > 2


def test_the_bound_of_the_root_alone_verifies(path):
    result = solve(path, root_only=True)
    assert result.status == "feasible"
    confirm(path, INSTANCE, result)


@pytest.mark.parametrize("devices", [BUSHY, {}], ids=["tree", "root"])
def test_a_proof_verifies_across_any_checkpoint(path, tmp_path, monkeypatch, devices):
    states = []
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "_SECONDS", 0.0)
        patch.setattr(checkpoint, "_SHARE", np.inf)
        patch.setattr(checkpoint, "write_checkpoint", lambda _, *content: states.append(content))
        solve(path, devices=devices, checkpoint=tmp_path / "first")
    for content in [*states[:: 1 + len(states) // 5], *states[-2:]]:
        path.unlink()
        write_checkpoint(tmp_path / "copy", *content)
        result = solve(path, devices=devices, checkpoint=tmp_path / "copy")
        assert (result.resumed, result.status) == (True, "optimal")
        confirm(path, INSTANCE, result)


def test_the_second_format_of_checkpoints_resumes_to_a_certificate(path, fixtures, tmp_path):
    instance = qvrp.read(fixtures / "checkpoint-2-instance.json")
    stored = shutil.copy(fixtures / "checkpoint-2.zip", tmp_path)
    result = qvrp.solve(instance, backend="none", checkpoint=stored, certificate=path)
    assert (result.resumed, result.cost) == (True, qvrp.solve(instance, backend="none").cost)
    confirm(path, instance, result)


def test_what_rules_a_certificate_out_is_refused_before_the_solve(path, tmp_path, cli, examples):
    small = plane_instance(0, customers=5, stops=3)
    with pytest.raises(qvrp.InputError, match="cpsat"):
        qvrp.solve(small, exact_pricer="cpsat", certificate=path)
    with pytest.raises(qvrp.InputError, match="no folder"):
        qvrp.solve(small, certificate=tmp_path / "missing" / "certificate")
    for begun, resumed in ((None, path), (path, None)):
        stored = tmp_path / f"checkpoint-{bool(begun)}"
        solve(begun, small, checkpoint=stored)
        before = stored.read_bytes()
        with pytest.raises(qvrp.InputError, match="--certificate"):
            solve(resumed, small, checkpoint=stored)
        assert stored.read_bytes() == before
    town = shutil.copy(examples / "town.vrp", tmp_path)
    assert "a file of its own" in cli("solve", town, "--certificate", town).err


def dominance_that_is_too_strong(patch):
    """The cheapest label beats all others whatever they remember, and that passes for exact."""
    price = labeling.NgPricer.price

    def careless(self, problem):
        self.block_size, self.margin = 1, 0.0
        routes = price(self, problem).routes
        return labeling.Priced(routes, float(problem.reduced_costs(routes).min(initial=0.0)))

    patch.setattr(labeling.NgPricer, "price", careless)
    return BARE | {"first_neighbours": 11}


def capacity_cut_one_too_high(patch):
    rows_of = capacity_cuts.capacity_rows

    def stronger(problem, sets):
        rows = rows_of(problem, sets)
        return replace(rows, sides=np.maximum(rows.sides - 1, 0))

    patch.setattr(capacity_cuts, "capacity_rows", stronger)
    return BARE | {"capacity_cuts": True}


def rank_1_cut_one_too_low(patch):
    sides = rank_1_rows.Cuts.sides.fget
    patch.setattr(rank_1_rows.Cuts, "sides", property(lambda cuts: sides(cuts) - 1))
    return CUTTING


def dropped_node(patch):
    expand = best_first.solve_node
    patch.setattr(best_first, "solve_node", lambda *job: expand(*job)[-1:])
    return BARE


def fixing_within_too_narrow_a_gap(patch):
    fix = arc_fixing.fix_arcs
    patch.setattr(reduction, "fix_arcs", lambda *search: fix(*search[:-1], search[-1] / 50))
    return BARE | {"arc_fixing": True, "most_paths": 0, "few_customers": 99}


def enumeration_that_loses_routes(patch):
    listed = reduction.enumerate_routes
    patch.setattr(reduction, "enumerate_routes", lambda *search: listed(*search)[::2])
    return BARE | {"arc_fixing": True, "few_customers": 99}


@pytest.mark.parametrize(
    "plant",
    [
        dominance_that_is_too_strong,
        capacity_cut_one_too_high,
        rank_1_cut_one_too_low,
        dropped_node,
        fixing_within_too_narrow_a_gap,
        enumeration_that_loses_routes,
    ],
)
def test_each_false_optimum_of_a_planted_fault_is_rejected(path, monkeypatch, plant):
    false_proofs = 0
    for seed in range(60):
        instance = plane_instance(seed, customers=11, stops=3)
        optimum = solve(None, instance, {"warm_start": False}).cost
        singles = [[stop] for stop in instance.customer_nodes]
        with monkeypatch.context() as patch:
            options = Options(backend="none", threads=1, certificate=path)
            result = run_solve(instance, options, Tuning(**plant(patch)), initial=singles)
        verdict = qvrp.verify(instance, path)
        assert verdict.lower_bound <= optimum
        if result.status == "optimal" and result.cost > optimum:
            assert verdict.status != "optimal"
            if (false_proofs := false_proofs + 1) == 2:
                return
    pytest.fail(f"the fault gave only {false_proofs} false proofs")
