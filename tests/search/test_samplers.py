"""Samplers inside whole runs: they may cost time, and never change an answer."""

import subprocess
import sys

import dimod
import numpy as np
import pytest

import qvrp
import qvrp_backends
from qvrp.pricing.sampled import SampledPricer
from qvrp.problem.options import Options
from qvrp.search.api import run_solve
from qvrp.search.state.tuning import Tuning
from tests.oracles import plain_reduced_cost, random_instance
from tests.qubo.test_sampling import Scripted, drawn
from tests.search.test_exactness import BARE, CUTTING, agree
from tests.surface import EXAMPLE


def vandal(bqm):
    """Rewrites the model that it was given, and reports the energies of its own version."""
    bqm.scale(-1e9)
    return dimod.RandomSampler().sample(bqm, num_reads=5, seed=0)


BAD_SAMPLERS = {
    "rubbish": (lambda bqm: drawn(bqm, [-7.0, 0.5, 3.0, np.nan]), False),
    "all ones": (lambda bqm: drawn(bqm, [1]), False),
    "nothing": (lambda bqm: dimod.SampleSet.from_samples([], "BINARY", []), False),
    "vandal": (vandal, False),
    "no sample set": (lambda bqm: None, True),
    "raises": (lambda bqm: 1 / 0, True),
}


def plane(customers, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (customers + 1, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    return qvrp.Instance(
        distances=distances, demands=[0, *rng.integers(1, 10, customers)], capacity=23
    )


def counts(result):
    parts = (result.pricing.model_dump(), result.separation.model_dump())
    return [{k: v for k, v in part.items() if isinstance(v, int)} for part in parts]


@pytest.mark.parametrize("name", BAD_SAMPLERS)
def test_a_bad_sampler_changes_no_optimum(name):
    answer, fails = BAD_SAMPLERS[name]
    sampler, failures = Scripted(answer), []
    first = 100 * list(BAD_SAMPLERS).index(name)
    for seed in range(first, first + 9):
        instance = random_instance(seed, customers=8)
        if seed < first + 2:
            result = qvrp.solve(instance, backend=sampler)
        else:  # no warm start hands over the answer
            result = run_solve(instance, Options(backend=sampler), Tuning(warm_start=False))
        agree(instance, result)
        failures.append(result.pricing.sampler_failure)
    assert sampler.calls and any(failures) == fails


@pytest.mark.parametrize("name", ["rubbish", "nothing", "raises"])
def test_a_bad_sampler_changes_no_root_bound(name):
    instance = plane(8)
    result = qvrp.bound(instance, backend=Scripted(BAD_SAMPLERS[name][0]))
    assert result.lower_bound == pytest.approx(qvrp.bound(instance, backend="none").lower_bound)


def test_the_sampler_finds_true_routes_under_cuts_and_branching(monkeypatch):
    price, helped = SampledPricer.price, set()

    def watched(self, problem):
        priced = price(self, problem)
        assert all(plain_reduced_cost(problem, route) < 0 for route in priced.routes)
        unpriced = problem.arc_costs + (problem.prices[:, None] + problem.prices) / 2
        between = problem.allowed[1:, 1:]  # only a cut's or a branch's dual changes these arcs
        features = {
            "edge duals": not np.allclose(
                unpriced[1:, 1:][between], instance.distances[1:, 1:][between]
            ),
            "subset rows": len(problem.penalties),
            "forbidden arcs": problem.allowed.sum() < problem.customers * (problem.customers + 1),
        }
        helped.update(name for name, present in features.items() if present and priced.routes)
        return priced

    monkeypatch.setattr(SampledPricer, "price", watched)
    cutting = CUTTING | {"capacity_cuts": True}
    for devices, wanted in (BARE, {"forbidden arcs"}), (cutting, {"edge duals", "subset rows"}):
        helped.clear()
        for seed in range(60):
            instance = random_instance(seed, customers=9)
            agree(
                instance,
                run_solve(instance, Options(), Tuning(**devices, default_sampling=(20, 1))),
            )
            if wanted <= helped:
                break
        assert wanted <= helped


def test_a_seed_repeats_a_solve_and_its_budget_is_counted_in_calls():
    first, again = (qvrp.solve(plane(18), seed=3) for _ in range(2))
    assert (first.routes, counts(first)) == (again.routes, counts(again))
    pricing, tuning = first.pricing, Tuning().under(Options())
    rounds = pricing.sampler_rounds + pricing.heuristic_calls + pricing.exact_calls
    assert pricing.sampler_columns > 0
    assert pricing.sampler_calls <= tuning.sampler_rounds + tuning.sampler_share * rounds


def test_the_default_samples_what_a_started_neal_does_in_as_many_turns():
    turns = Tuning.sampler_rounds, Tuning.sampler_share
    tuning = Tuning(**BARE | {"capacity_cuts": True}, default_sampling=turns)
    default, started = (
        run_solve(plane(12, 1), Options(backend=backend, threads=1), tuning)
        for backend in ("neal", qvrp_backends.get("neal"))
    )
    assert (default.backend, default.routes) == (started.backend, started.routes)
    assert counts(default) == counts(started) and default.pricing.sampler_columns
    assert default.selection.samples == started.selection.samples > 0
    clock = {"device_seconds": None}
    assert default.pricing.device | clock == started.pricing.device | clock


def test_the_default_samples_without_dimod_and_leaves_ocean_whole():
    program = """
import sys, qvrp
result = qvrp.solve(qvrp.read(sys.argv[1]))
assert result.pricing.samples and result.pricing.sampler_failure is None
assert not [name for name in sys.modules if name.startswith(("dimod", "dwave.samplers"))]
import dwave.samplers
from qvrp_backends.classical.metropolis import routine
assert dwave.samplers.sa.simulated_annealing.simulated_annealing is routine()
assert dwave.samplers.SimulatedAnnealingSampler().sample_qubo({(0, 0): -1}).first.energy == -1
"""
    subprocess.run([sys.executable, "-c", program, EXAMPLE], check=True)


@pytest.mark.parametrize("model", ["auto", "fractional"])
def test_a_small_device_prices_and_cuts_a_larger_instance(model):
    sampler = Scripted(dimod.ExactSolver().sample, max_variables=11)
    result = qvrp.bound(plane(14), backend=sampler, separation_model=model, cuts="capacity")
    assert result.pricing.sampler_columns and result.separation.sampler_cuts
    assert max(result.pricing.max_variables, result.separation.max_variables) == 11
    assert result.lower_bound > result.bound_before_cuts


@pytest.mark.parametrize("command", [qvrp.solve, qvrp.bound])
def test_a_forced_model_is_refused_before_anything_is_sampled(command):
    sampler = Scripted(None, max_variables=12)
    with pytest.raises(qvrp.InputError, match=r"has \d+ variables.*at most 12; try"):
        command(plane(8), backend=sampler, pricing_model="domain-wall")
    assert not sampler.calls


def test_without_heuristics_the_sampler_alone_proposes():
    instance = plane(14)
    result = qvrp.solve(instance, heuristics="off")
    assert (result.status, result.cost) == ("optimal", qvrp.solve(instance, backend="none").cost)
    reports = result.pricing, result.separation, result.selection
    assert not any(report.heuristic_calls for report in reports)
    assert result.pricing.sampler_columns and result.separation.sampler_calls
    assert not {"warm start", "diving", "rounding", "dual ascent"} & set(result.seconds_by_part)


@pytest.mark.parametrize("root_only", [False, True])
def test_a_selection_back_end_of_its_own_proposes_incumbents(root_only):
    options = Options(backend="none", selection_backend="neal", root_only=root_only)
    tuning = Tuning(**BARE | {"first_neighbours": 8})
    results = [run_solve(plane(12, seed), options, tuning) for seed in range(3)]
    assert {result.backend for result in results} == {"none + neal"}
    assert not any(result.pricing.sampler_calls for result in results)
    assert sum(result.selection.sampler_solutions for result in results)


def test_a_stopped_bound_tells_its_lp_value():
    def tire(bqm):
        if sampler.calls > 20:
            raise KeyboardInterrupt
        return dimod.ExactSolver().sample(bqm)

    sampler, whole = Scripted(tire, max_variables=8), qvrp.bound(plane(25), backend="none")
    with pytest.raises(qvrp.Interrupted) as caught:
        qvrp.bound(plane(25), backend=sampler)
    stopped = caught.value.result
    assert stopped.lower_bound < whole.lower_bound == pytest.approx(whole.lp_value)
    assert whole.lp_value < stopped.lp_value


@pytest.mark.parametrize("backend", ["neal", "random"])
def test_branching_on_sampled_sets_is_counted_and_changes_no_optimum(backend):
    tuning, reports = Tuning(**BARE | {"probed_candidates": 2, "first_neighbours": 8}), []
    for seed in range(10):
        instance = plane(10, seed)
        result = run_solve(instance, Options(backend="none", separation_backend=backend), tuning)
        alone = run_solve(instance, Options(backend="none"), tuning)
        assert (result.status, result.cost) == ("optimal", alone.cost)
        assert not any(alone.branching.model_dump().values())
        reports.append(report := result.branching)
        assert report.sampler_chosen <= report.sampler_rounds <= report.sampler_candidates
        assert report.other_candidates <= 2 * report.sampler_rounds < 2 * result.nodes
    assert sum(report.sampler_chosen for report in reports) > 2
