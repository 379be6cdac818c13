"""Hints, and the controls that draw from them or descend."""

import dimod
import numpy as np
import pytest

from qvrp_backends import Hints
from qvrp_backends.qaoa.settings import starting_state
from tests.backends.models import random_model

LETTERS = dimod.BQM(dict.fromkeys("fedcba", 1.0), {}, 0, "BINARY")
HINTS = Hints(one_hot=(("a", "f", "c"),), start={"a": 1.0, "c": 0.0, "e": 0.3, "d": 0.99})


@pytest.mark.parametrize(
    ("spec", "chances", "one_hot"),
    [
        ("random:groups", [1 / 3, 0.5, 0.5, 1 / 3, 0.5, 1 / 3], True),
        ("random:groups,ones=0.6", [1 / 3, 0.2, 0.2, 1 / 3, 0.2, 1 / 3], True),
        ("qaoa,layers=0", [0.5] * 6, False),
        ("qaoa,layers=0,start=warm", [0.5, 0.3, 0.75, 0.25, 0.5, 0.75], False),
        ("qaoa,reps=0,start=warm,epsilon=0.1,mixer=xy", [1 / 3, 0.3, 0.9, 1 / 15, 0.5, 0.6], True),
    ],
)
def test_the_controls_draw_what_they_claim(start, spec, chances, one_hot):
    empty = dimod.BQM("BINARY")  # its hints must not slip to the next model
    answers = start(spec).sample_batch(
        [empty, LETTERS], num_reads=8000, seed=0, hints=[None, HINTS]
    )
    bits = answers[1].record.sample
    assert bits.mean(axis=0) == pytest.approx(chances, abs=0.02)
    assert (bits[:, [0, 3, 5]].sum(axis=1) == 1).all() == one_hot


@pytest.mark.parametrize("spec", ["descent", "random:descent,ones=2"])
def test_descent_ends_where_no_flip_helps(start, spec):
    bqm = random_model(10, vartype="SPIN")
    samples = start(spec).sample(bqm, seed=0)
    assert len(samples.aggregate()) > 1
    for flip in 1 - 2 * np.eye(10, dtype=np.int8):
        flipped = bqm.energies((samples.record.sample * flip, samples.variables))
        assert (flipped >= samples.record.energy).all()


@pytest.mark.parametrize(
    ("hints", "words"),
    [
        ([], "an entry for each"),
        ([Hints(one_hot=(("a", "z"),))], "'z', which is no variable"),
        ([Hints(start={0: 0.5})], "0, which is no variable"),
        ([Hints(one_hot=(("a", "b"), ("b", "c")))], "share a variable"),
        ([Hints(one_hot=((),))], "empty"),
        ([Hints(start={"a": float("nan")})], "from 0 to 1"),
    ],
)
def test_wrong_hints_are_refused(start, hints, words):
    with pytest.raises(ValueError, match=words):
        start("random").sample_batch([LETTERS], hints=hints)


def test_the_starting_state_keeps_what_shapes_it_and_nothing_else():
    spec = "qaoa:ibm_fez,start=warm,reps=4,tune=once,mixer=xy,max_jobs=1"
    assert starting_state(spec) == "qaoa,layers=0,mixer=xy,start=warm"
    assert starting_state("neal") is None
