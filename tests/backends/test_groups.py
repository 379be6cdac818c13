"""The compiled controls, the time of a shot, and the options that a study tunes."""

import itertools

import dimod
import numpy as np
import pytest
from scipy.linalg import expm

from qvrp_backends import Hints, describe
from qvrp_backends.classical.annealing import path_integral
from qvrp_backends.knobs import free_options, with_options
from qvrp_backends.models import Ising
from qvrp_backends.request import Request
from tests.backends.models import all_energies, all_states, counts, random_model, sum_of_x

GROUPS = ((7, 0, 3), (1, 8, 4, 9), (5,))
HINTS = Hints(one_hot=GROUPS)


def keeps_groups(bits):
    return np.all([bits[:, list(group)].sum(axis=1) == 1 for group in GROUPS], axis=0)


@pytest.mark.parametrize("spec", ["descent:groups", "anneal:groups", "tabu:groups"])
@pytest.mark.parametrize("seed", range(5))
def test_every_shot_keeps_the_groups_and_the_best_is_their_minimum(start, spec, seed):
    bqm = random_model(12, seed)
    samples = start(spec).sample(bqm, hints=HINTS, seed=seed)
    assert keeps_groups(samples.record.sample).all()
    least = all_energies(bqm)[keeps_groups(all_states(12))].min()
    assert samples.first.energy == pytest.approx(least)


def test_descent_ends_where_no_move_within_a_group_helps(start):
    bqm = random_model(12, 1)
    ends = np.flatnonzero(counts(start("descent:groups").sample(bqm, hints=HINTS, seed=0)))
    energies, valid = all_energies(bqm), keeps_groups(all_states(12))
    swaps = [2**a + 2**b for group in GROUPS for a, b in itertools.combinations(group, 2)]
    assert len(ends) > 1
    for state, move in itertools.product(ends, [*swaps, 2**2, 2**6, 2**10, 2**11]):
        assert not valid[state ^ move] or energies[state ^ move] >= energies[state]


@pytest.mark.parametrize(
    "specs",
    [
        ("descent:groups", "anneal:groups,num_sweeps=8", "anneal:groups,num_sweeps=256"),
        ("tabu:groups,moves=4", "tabu:groups,moves=20", "tabu:groups,moves=500"),
    ],
)
def test_more_effort_gives_lower_energies(start, specs):
    bqm = random_model(40, vartype="SPIN")
    means = [start(spec).sample(bqm, seed=0).record.energy.mean() for spec in specs]
    assert means[0] > means[1] > means[2]


@pytest.mark.parametrize("field", [0.0, 0.7, 2.0])
def test_sqa_samples_the_thermal_state_in_a_transverse_field(field):
    bqm, beta, reads = random_model(3, vartype="SPIN"), 0.8, 10_000
    thermal = expm(field * sum_of_x(3) - beta * np.diag(all_energies(bqm))).diagonal()
    request = Request(reads, np.random.default_rng(0), lambda: False)
    bits = path_integral(Ising.of(bqm), reads, np.full(40, beta), np.full(40, field), request)
    found = np.bincount(bits @ [1, 2, 4], minlength=8) / reads
    assert found == pytest.approx(thermal / thermal.sum(), abs=0.015)


def test_the_field_of_sqa_shakes_spins_that_the_heat_cannot(start):
    pair = dimod.BQM({0: 0.5, 1: 0.5}, {(0, 1): -2}, 0, "SPIN")  # with a trap at (1, 1)
    frozen = "sqa,beta_start=5,beta_end=5,num_sweeps=100"
    trapped = [
        counts(start(f"{frozen},field={field}").sample(pair, seed=0))[3] for field in (0, 1, 3)
    ]
    assert trapped[0] > 25
    assert max(trapped[1:]) < 5


@pytest.mark.parametrize("spec", ["neal", "tabu", "anneal:groups", "random", dimod.RandomSampler()])
def test_a_classical_shot_is_measured(start, spec):
    backend = start(spec)
    info = backend.sample(random_model(8), num_reads=50).info
    assert info["shot_clock"] == "measured"
    assert 0 < 50 * info["shot_seconds"] <= backend.usage()["device_seconds"] + 0.02


@pytest.mark.parametrize(
    ("spec", "free"),
    [
        ("anneal:groups", "num_sweeps hot cold"),
        ("neal,excitations=0,num_sweeps=9", "hot cold"),
        ("neal,excitations=3,beta_start=1", "num_sweeps"),
        ("sqa", "num_sweeps cold field"),
        ("tabu", "effort tenure"),
        ("tabu:groups", "moves tenure"),
        ("qa", "time"),
        ("qaoa,mixer=xy,method=subspace", "layers gamma beta"),
        ("qaoa:fake_fez,tune=once", "layers"),
        ("qaoa,layers=0", ""),
        ("qaoa:ibm", ""),
        ("descent:groups", ""),
        ("none", ""),
    ],
)
def test_free_options_are_those_left_open_and_their_whole_range_is_valid(spec, free):
    knobs = free_options(spec)
    assert [knob.name for knob in knobs] == free.split()
    for corner in itertools.product(*((knob.low, knob.start, knob.high) for knob in knobs)):
        tuned = with_options(spec, dict(zip(free.split(), corner, strict=True)))
        assert tuned.startswith(spec)
        assert free_options(tuned) == ()
        assert tuned == "none" or describe(tuned).spec == tuned
