"""Embedding and unembedding, on the mock's whole Pegasus graph and on a chip with defects."""

import pytest

from qvrp_backends import TooLargeError
from tests.backends.models import LOPSIDED, commonest, lopsided, random_model, ring


def test_one_embedding_serves_every_round_and_a_batch_is_one_job(start):
    backend = start("dwave:mock")
    for round_number in range(3):
        models = [random_model(12 - k, round_number, density=0.3 * k) for k in (1, 2, 3)]
        answers = backend.sample_batch([lopsided(), *models, lopsided() * 1e-6], seed=0)
        assert commonest(answers[0]) == commonest(answers[-1]) == LOPSIDED
    usage = backend.usage()
    assert (usage["jobs"], usage["qubos"], usage["embedding_searches"]) == (3, 15, 1)
    assert usage["qubits"] > 5 + 11 + 10 + 9 + 5
    assert 2 <= usage["longest_chain"] <= 3
    assert usage["embedding_seconds"] > 0
    assert usage["estimated_qpu_seconds"] > 0


def test_a_batch_that_overfills_the_chip_takes_several_jobs(leap, start):
    answers = start("dwave:Little_pegasus").sample_batch([lopsided()] * 12)
    assert 1 < len(leap.problems) < 12
    assert all(commonest(samples) == LOPSIDED for samples in answers)


@pytest.mark.parametrize("solver", ["Little_pegasus", "Little_zephyr"])
def test_a_dense_model_of_the_stated_limit_embeds(leap, start, solver):
    backend = start(f"dwave:{solver}")
    assert backend.max_variables >= 12
    assert len(backend.sample(random_model(backend.max_variables), num_reads=3)) == 3


@pytest.mark.parametrize(
    ("method", "all_kept"), [("majority", True), ("minimize-energy", True), ("discard", False)]
)
def test_weak_chains_break_and_are_counted(leap, start, method, all_kept):
    backend = start(f"dwave:Little_pegasus,chain_strength=0.001,chain_break={method}")
    samples = backend.sample(random_model(12, vartype="SPIN"), num_reads=20)
    assert backend.usage()["chain_break_fraction"] > 0.1
    assert (len(samples) == 20) == all_kept


def test_minorminer_takes_a_sparse_model_beyond_any_clique_and_searches_once(leap, start):
    backend = start("dwave:Little_pegasus,embedding=minorminer")
    for size in (40, 40):
        assert backend.sample(ring(size)).first.energy == -2 * size
    assert backend.usage()["embedding_searches"] == 1


def test_a_large_sparse_model_gets_short_chains_unasked(start):
    backend = start("dwave:mock")
    assert backend.sample(ring(64), seed=0).first.energy == -128
    assert backend.usage()["qubits"] < 2 * 64


def test_a_search_that_runs_out_of_time_says_what_to_try(leap, start):
    backend = start("dwave:Little_pegasus,embedding=minorminer,embedding_timeout=0.1")
    with pytest.raises(TooLargeError, match=r"100 variables .* embedding_timeout"):
        backend.sample(random_model(100))
