"""The ladder's targets and chances against exhaustive search, and its studies from end to end."""

import itertools
import json

import dimod
import numpy as np
import pytest

import qvrp
import qvrp_backends
from benchmarks.calibration import UNEQUAL, called_different, trials
from qvrp.qubo import pricing_qubo
from qvrp.study.compare.design.ladder import COINS, DESCENT, GROUPS, SPARSE
from qvrp.study.compare.experiments.ladder import chance
from qvrp.study.compare.experiments.ladder.freezing import freeze_rungs, thaw
from qvrp.study.compare.experiments.ladder.shots import ENOUGH_HITS, draw_shots
from qvrp.study.compare.experiments.ladder.targets import best_encodable
from tests.oracles import random_pricing_problem
from tests.studies import rows_of, tiny

pytestmark = pytest.mark.usefixtures("made")

SMALL = {"experiments": ["ladder"], "tasks": ["pricing"], "sizes": [6, 9], "ladder_qubos": 4}


def town(**changes):
    rng = np.random.default_rng(3)
    places = rng.integers(0, 40, (12, 2))
    places[0] = (-30, -30)
    fields = {"demands": [0, *rng.integers(2, 7, 11)], "capacity": 14, "name": "town"}
    return qvrp.Instance(distances=np.abs(places[:, None] - places).sum(axis=2), **fields | changes)


def frozen(instance, task, model, size, qubos=3):
    options = {"task": task, "model": model, "sizes": [size], "qubos": qubos, "time_limit": 60}
    stored = json.loads(json.dumps(freeze_rungs(instance, options), allow_nan=False))
    items = [one | {"problem": stored["problems"][str(one["problem"])]} for one in stored["qubos"]]
    thawed = [thaw(item, options) for item in items]
    assert [one.digest for one in thawed] == [item["digest"] for item in items] != []
    return thawed


def states(size):
    return np.array(list(itertools.product([False, True], repeat=size)))


@pytest.mark.parametrize(
    ("task", "model", "size"),
    [
        ("pricing", "moves", 10),
        ("pricing", "window", 12),
        ("separation", "rounded", 6),
        ("separation", "fractional", 12),
        ("selection", "partition", 10),
    ],
)
def test_a_target_is_the_best_of_all_states_and_needs_no_repair(task, model, size):
    for one in frozen(town(), task, model, size):
        best = one.qubo.scores(states(size), repair=False).min()
        assert one.floor < best < one.ceiling == pytest.approx(best, abs=1e-4)
        plain, repaired = one.hits(states(size))
        assert plain.any() and (repaired >= plain).all()


@pytest.mark.parametrize("seed", range(8))
def test_edits_that_break_a_limit_only_together_are_no_target(seed):
    problem = random_pricing_problem(seed, customers=9, rewards=False, penalties=False)
    limits = {"capacity": 10**6, "mileage": {"legs": 1 - np.eye(10), "limit": 6}}
    problem = problem.replace(**limits, known_routes=((1, 2, 3),))
    qubo = pricing_qubo("moves", problem, variables=12, seed=seed)
    best = qubo.scores(states(qubo.bqm.num_variables)).min(initial=0.0)
    assert best_encodable(qubo) == pytest.approx(best)


@pytest.mark.parametrize("name", [COINS, GROUPS, "qaoa,layers=0,mixer=xy,start=warm"])
def test_exact_chances_are_those_of_the_back_end_of_that_name(name):
    (one,) = frozen(town(), "selection", "partition", 8, qubos=1)
    rng = np.random.default_rng(0)
    exact = chance.count_chance(name, one, 0, rng)
    (drawn,) = draw_shots(qvrp_backends.get(name), [one], (10**5, 10**5), rng, 60).counts
    for found, expected in ((drawn.hits, exact.hits), (drawn.repaired_hits, exact.repaired_hits)):
        assert found / drawn.shots < 1.2 * expected
        assert found / drawn.shots > 0.8 * expected or name == GROUPS  # which picks its density


def test_sparse_bits_take_their_best_density_whether_summed_or_drawn(monkeypatch):
    (one,) = frozen(town(), "selection", "partition", 8, qubos=1)
    (ones,) = states(8)[one.hits(states(8))[0]].sum(axis=1)
    rng, best = np.random.default_rng(0), min(ones / 8, 0.5)
    exact = chance.count_chance(SPARSE, one, 0, rng)
    assert exact.hits == pytest.approx(best**ones * (1 - best) ** (8 - ones))
    monkeypatch.setattr(chance, "EXACT_UP_TO", 0)
    drawn = chance.count_chance(SPARSE, one, 10**5, rng)
    assert drawn.hits / drawn.shots == pytest.approx(exact.hits, rel=0.5)


def test_all_climb_the_same_qubos_and_every_pair_meets(tmp_path):
    backends = ["neal", "qaoa:aer", "tabu"]
    study = qvrp.compare(town(), backends=backends, **SMALL)
    assert len({(row.variables, row.qubo_digest) for row in study.rows}) == 2
    for size in (6, 9):
        rung = {one.backend: one for one in study.ladder if one.variables == size}
        assert list(rung) == [*backends, COINS, SPARSE, "qaoa,layers=0", DESCENT, "labeling"]
        (strongest,) = [one for one in rung.values() if one.strongest_control]
        assert strongest.backend in (SPARSE, DESCENT)
        assert rung[COINS].hit_rate == pytest.approx(rung["qaoa,layers=0"].hit_rate)
        for one in map(rung.get, backends):
            assert 0 < one.hit_rate <= one.repaired_hit_rate <= 1
            tie = one.break_even_seconds * one.shots_to_target
            assert tie == pytest.approx(rung["labeling"].cpu_seconds)
        assert rung["qaoa:aer"].shot_seconds > 0 and rung["neal"].shot_seconds is None
        met = [one for one in study.matchups if (one.variables, one.measure) == (size, "hit_rate")]
        assert {(one.first, one.second) for one in met} > {*itertools.combinations(backends, 2)}
        for one in met:
            assert (one.finding == "undecided") == (one.low <= 1 <= one.high)
    assert {one.backend for one in study.growth} >= {"neal", COINS}


def test_shots_are_drawn_until_there_are_enough_hits_or_the_cap_is_met():
    qubos = frozen(town(), "pricing", "moves", 10)
    for most in (40, 10**6):
        backend = qvrp_backends.get("random:sparse")
        for count in draw_shots(backend, qubos, (16, most), np.random.default_rng(0), 60).counts:
            assert count.shots == 40 if most == 40 else ENOUGH_HITS <= count.hits < 200


class Zeros(dimod.RandomSampler):
    max_variables = 6

    def sample(self, bqm, num_reads=1, **_):
        rows = np.zeros((num_reads, bqm.num_variables), np.int8)
        return dimod.SampleSet.from_samples_bqm((rows, list(bqm.variables)), bqm)


def test_no_hit_gives_a_bound_and_a_rung_out_of_reach_says_so():
    options = SMALL | {"sizes": [6, 9, 900], "ladder_shots": 300}
    study = qvrp.compare(town(), backends=Zeros(), **options)
    (one,) = [one for one in study.ladder if one.backend == "Zeros"]
    assert (one.missed, one.shots, one.hit_rate_low) == (4, 1200, None)
    assert one.hit_rate == pytest.approx(3 / 300, rel=0.01)
    assert "first" not in {one.finding for one in study.matchups}
    assert [row.status for row in rows_of(study, "ladder", "Zeros")] == ["ok", "too large"]
    text = " ".join(str(study).split())
    assert "<0.99%" in text and "at 9 variables on town: too large (it takes at most 6" in text
    assert "Pricing at 900 variables: no QUBO of that size" in text


def test_a_spending_cap_holds_and_loses_no_shot_that_was_paid_for(tmp_path):
    def study(jobs, **options):
        backend, options = f"random:sparse,ones=0.2,max_jobs={jobs}", SMALL | options
        result = qvrp.compare(town(), backends=backend, controls=False, out=tmp_path, **options)
        (ledger,) = tmp_path.glob("spent-*.json")
        return [(row.status, row.samples) for row in result.rows], json.loads(ledger.read_text())

    assert study(1)[0] == study(1)[0] == [("ok", 4000), ("capped", 0)]
    rows, ledger = study(2, ladder_shots=10**6)
    assert (rows, ledger["jobs"]) == ([("ok", 1024), ("capped", 0)], 2)


def test_a_further_size_costs_only_its_own_runs(tmp_path, made):
    first = qvrp.compare(town(), out=tmp_path, **SMALL | {"sizes": [9]})
    made.clear()
    second = qvrp.compare(town(), out=tmp_path, **SMALL)
    assert {one.options["variables"] for one in made if one.experiment == "ladder"} == {6}
    assert set(first.ladder) < set(second.ladder)


def test_an_instance_without_a_solution_has_nothing_to_select():
    study = qvrp.compare(tiny(vehicles=1), experiments=["ladder"], task="selection", sizes=[4])
    assert not study.ladder and study.unfilled[0].instances == ("tiny",)


def test_copies_are_not_told_apart_and_a_longer_anneal_is():
    options = {"tasks": ["selection"], "sizes": [16]}
    assert sum(map(called_different, trials(town(), ["neal"] * 2, 10, **options))) <= 1
    (matchups,) = trials(town(), UNEQUAL, 1, **options)
    assert matchups[0].finding == "first"
