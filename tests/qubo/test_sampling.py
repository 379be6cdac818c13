"""The sampled pricer and separator, under good samplers and bad ones."""

import dimod
import numpy as np
import pytest

import qvrp_backends
from qvrp import InputError
from qvrp.pricing.sampled import SampledPricer
from qvrp.problem import PricingProblem
from qvrp.problem.options import Options
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally
from qvrp.runtime.tolerances import CUT_VIOLATION
from qvrp.separation.sampled import SampledSeparator
from tests.oracles import all_routes, random_instance, random_pricing_problem
from tests.qubo.pricing.limited import keeps_limits, limited_pricing_problem
from tests.rich import rich_instance
from tests.supports import all_sets, plain_violation, random_support


class Scripted(dimod.Sampler):
    parameters = properties = None

    def __init__(self, answer, **attributes):
        self.answer, self.calls = answer, 0
        vars(self).update(attributes)

    def sample(self, bqm):
        self.calls += 1
        return self.answer(bqm)


def drawn(bqm, values, vartype="BINARY", labels=None):
    rows = np.random.default_rng(0).choice(values, (30, bqm.num_variables))
    return dimod.SampleSet.from_samples((rows, labels or list(bqm.variables)), vartype, -1e9)


def make(kind, backend, *, thrifty=False, stop=None, **options):
    tally = Tally()
    backend = qvrp_backends.get(backend)
    return kind(backend, Options(**options), tally, stop or Stop(), thrifty=thrifty), tally


def run(sampled):
    if isinstance(sampled, SampledPricer):
        return sampled.price(PRICING).routes
    return sampled.separate(SUPPORT).tolist()


PRICING = random_pricing_problem(4, customers=6)
SUPPORT = random_support(2, customers=8)
both = pytest.mark.parametrize("kind", [SampledPricer, SampledSeparator])


@pytest.mark.parametrize("model", ["auto", "slots", "domain-wall"])
def test_routes_are_truly_improving_best_first_and_prove_nothing(model):
    solvable = solved = 0
    for seed in range(16):
        problem = random_pricing_problem(seed)
        costs = all_routes(problem)
        pricer, _ = make(SampledPricer, "neal,num_reads=100", pricing_model=model)
        routes, floor = pricer.price(problem)
        found = [costs[route] for route in routes]
        assert floor is None and len(set(routes)) == len(routes)
        assert max(found, default=-1) < 0 and np.all(np.diff(found) > -1e-9)
        solvable += min(costs.values(), default=0) < -problem.tolerance
        solved += bool(routes)
    assert solved >= 0.8 * solvable > 0


@pytest.mark.parametrize("form", ["route", "edge"])
@pytest.mark.parametrize("model", ["auto", "fractional"])
@pytest.mark.parametrize("limit", [None, 6])
def test_cuts_are_truly_violated_on_a_device_of_any_size(model, form, limit):
    solvable = solved = 0
    for seed in range(12):
        problem = random_support(seed, customers=7, form=form)
        sampler = Scripted(lambda bqm: drawn(bqm, [0, 1]), max_variables=limit)
        separator, tally = make(SampledSeparator, sampler, separation_model=model)
        found = separator.separate(problem)
        assert all(plain_violation(problem, flags) > CUT_VIOLATION for flags in found)
        assert tally.sampler_failure is None and 0 < tally.max_variables <= (limit or 99)
        solvable += bool(len(problem.violated(all_sets(problem))))
        solved += bool(len(found))
    assert solved >= 0.5 * solvable > 0


def test_every_improving_route_among_the_samples_is_used():
    sampler = Scripted(dimod.ExactSolver().sample, preferred_variables=12)
    arcs = [[0, 1, 2], [1, 0, -9], [-3, -5, 0]]
    problem = PricingProblem(arc_costs=arcs, demands=[0, 1, 1], capacity=2)
    assert make(SampledPricer, sampler)[0].price(problem).routes == [(1, 2), (2, 1), (2,)]


@both
def test_a_seed_repeats_answers_and_counts(kind):
    runs = [make(kind, "random:sparse,variables=5,num_reads=3", seed=seed) for seed in (1, 1, 2)]
    first, again, other = (([run(sampled), run(sampled)], tally) for sampled, tally in runs)
    assert first == again != other
    assert first[1].samples == 3 * first[1].sampler_calls > 0


@both
def test_spins_count_as_bits(kind):
    bits = run(make(kind, Scripted(lambda bqm: drawn(bqm, [0, 1])))[0])
    assert bits and bits == run(make(kind, Scripted(lambda bqm: drawn(bqm, [-1, 1], "SPIN")))[0])


@both
@pytest.mark.parametrize(
    "answer",
    [
        lambda bqm: dimod.SampleSet.from_samples([], "BINARY", []),
        lambda bqm: drawn(bqm, [-7.0, 0.5, 3.0, np.nan]),
    ],
)
def test_nothing_or_rubbish_gives_no_false_answer(kind, answer):
    found = run(make(kind, Scripted(answer))[0])
    if kind is SampledPricer:
        assert all(all_routes(PRICING)[route] < 0 for route in found)
    else:
        assert all(plain_violation(SUPPORT, np.array(flags)) > 0 for flags in found)


@both
@pytest.mark.parametrize(
    "answer",
    [
        lambda bqm: 1 / 0,
        lambda bqm: None,
        lambda bqm: drawn(bqm, [0, 1], labels=[f"q{v}" for v in bqm.variables]),
    ],
)
def test_a_failing_sampler_is_dropped_with_one_warning(kind, answer, caplog):
    sampler = Scripted(answer)
    sampled, tally = make(kind, sampler)
    assert run(sampled) == run(sampled) == []
    assert sampler.calls == 1
    assert [tally.sampler_failure in message for message in caplog.messages] == [True]


def test_hardware_is_announced_once_before_its_first_job_and_left_at_its_cap(caplog):
    def answer(bqm):
        assert "quantum hardware" in caplog.text
        return drawn(bqm, [0, 1])

    sampler = Scripted(answer, kind="hardware")
    backend = qvrp_backends.get(sampler)
    pricer, tally = make(SampledPricer, backend, thrifty=True)
    run(make(SampledSeparator, backend, thrifty=True)[0])
    while tally.sampler_failure is None:
        run(pricer)
    assert "cap" in tally.sampler_failure and sampler.calls == backend.usage()["jobs"]
    assert [("at most" in message) for message in caplog.messages] == [True, False]


@both
def test_a_stopped_run_samples_nothing_and_blames_nobody(kind):
    stop = Stop()
    sampler = Scripted(lambda bqm: (stop.set(), 1 / 0))
    sampled, tally = make(kind, sampler, stop=stop)
    assert run(sampled) == run(sampled) == []
    assert (sampler.calls, tally.sampler_failure) == (1, None)


def test_a_forced_model_that_is_too_large_is_refused_with_both_sizes():
    instance = random_instance(0, customers=4).replace(demands=[0, 1, 1, 1, 1], capacity=2)
    sampler = Scripted(None, max_variables=12)
    make(SampledPricer, sampler)[0].check_fits(instance)
    with pytest.raises(InputError, match=r"15 variables.*at most 12; try --pricing-model auto"):
        make(SampledPricer, sampler, pricing_model="slots")[0].check_fits(instance)


def test_a_forced_model_that_is_too_large_to_build_is_refused_at_once():
    instance = random_instance(0, customers=300).replace(demands=[0] + [1] * 300, capacity=100)
    with pytest.raises(InputError, match="moves"):
        make(SampledPricer, "neal", pricing_model="slots")[0].check_fits(instance)


@pytest.mark.parametrize("model", ["moves", "window"])
def test_routes_keep_every_limit_though_none_is_known(model):
    found = solvable = 0
    for seed in range(12):
        problem = limited_pricing_problem(seed).replace(known_routes=())
        routes = make(SampledPricer, "random", pricing_model=model)[0].price(problem).routes
        assert all(keeps_limits(problem, route) for route in routes)
        found += bool(routes)
        costs = problem.reduced_costs(list(all_routes(problem.replace(timing=None, mileage=None))))
        solvable += costs.min(initial=0.0) < -problem.tolerance
    assert found > solvable / 2 > 0


@pytest.mark.parametrize("model", ["moves", "window"])
def test_a_route_is_found_where_no_customer_can_be_served_alone(model):
    arcs = np.full((3, 3), np.inf)
    arcs[0, 1] = arcs[1, 2] = arcs[2, 0] = -1
    problem = PricingProblem(arc_costs=arcs, demands=[0, 1, 1], capacity=2)
    pricer, _ = make(SampledPricer, "random", pricing_model=model)
    assert pricer.price(problem).routes == [(1, 2)]


@pytest.mark.parametrize("model", ["slots", "domain-wall"])
@pytest.mark.parametrize(
    ("feature", "named"), [("windows", "time windows"), ("distance", "distance")]
)
def test_a_whole_model_names_the_constraint_that_it_lacks(model, feature, named):
    pricer, _ = make(SampledPricer, "random", pricing_model=model)
    pricer.check_fits(rich_instance(1, 4, ["fleet", "depots", "open", "gaps"]))
    with pytest.raises(InputError, match=f"the {model} model cannot express .*{named}"):
        pricer.check_fits(rich_instance(1, 4, [feature]))


def test_hints_reach_the_back_end():
    pricer, tally = make(SampledPricer, "random", pricing_model="window")
    backend, seen = pricer._sampling.backend, []
    sample = backend.sample_batch
    backend.sample_batch = lambda bqms, **options: (
        seen.extend(options["hints"]) or sample(bqms, **options)
    )
    pricer.price(PRICING)
    assert len(seen) == tally.sampler_calls > 0 and all(hints.one_hot for hints in seen)


@pytest.mark.parametrize(("heuristics", "calls"), [("on", [48, 48, 48]), ("off", [48, 12, 8])])
def test_only_a_tree_without_heuristics_tires_of_fruitless_calls(heuristics, calls):
    hopeless = PricingProblem(arc_costs=np.ones((7, 7)), demands=[0] + [1] * 6, capacity=6)
    pricer, tally = make(SampledPricer, "random", heuristics=heuristics)
    for total in np.cumsum(calls):
        assert not pricer.price(hopeless).routes and tally.sampler_calls == total
