"""QAOA against a statevector calculation in plain NumPy, which shares no code with it."""

import functools
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import chi2

from qvrp_backends import DeviceError
from qvrp_backends.dice import Dice
from qvrp_backends.models import Ising
from qvrp_backends.qaoa.angles import one_layer_energies, starting_angles
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.hamiltonian import to_ising, to_quadratic_program
from qvrp_backends.qaoa.tuning import Tuner, cvar
from tests.backends.models import (
    LOPSIDED,
    all_energies,
    all_states,
    coin_energy,
    commonest,
    counts,
    lopsided,
    random_model,
    ring,
)


def probabilities(energies, gammas, betas):
    size = len(energies).bit_length() - 1
    state = np.full(2**size, 2 ** (-size / 2), complex)
    for gamma, beta in zip(gammas, betas, strict=True):
        turn = expm(1j * beta * np.array([[0, 1], [1, 0]]))
        state = functools.reduce(np.kron, [turn] * size) @ (np.exp(-1j * gamma * energies) * state)
    return abs(state) ** 2


def expected_distribution(bqm, reps):
    spin = bqm.spin
    power = sum(h**2 for h in spin.linear.values()) + 2 * sum(j**2 for j in spin.quadratic.values())
    scale = np.sqrt(power / bqm.num_variables)
    return probabilities(
        all_energies(bqm) / scale,
        *starting_angles(Ansatz.of(Ising.of(bqm), Dice.fair(len(spin))), reps),
    )


@pytest.mark.parametrize(("options", "reps"), [("", 1), ("", 3), (",method=mps", 2)])
def test_shots_follow_the_independent_distribution(start, options, reps):
    bqm, shots = random_model(4, seed=5), 10_000
    seen = counts(start(f"qaoa:aer,reps={reps}{options}").sample(bqm, num_reads=shots, seed=0))
    expected = shots * expected_distribution(bqm, reps)
    assert ((seen - expected) ** 2 / expected).sum() < chi2.isf(1e-4, len(seen) - 1)


def test_a_fake_device_is_noisy_but_close(start):
    bqm, shots = random_model(4, seed=5), 4000
    seen = counts(start("qaoa:fake_manila").sample(bqm, num_reads=shots, seed=0)) / shots
    ideal = expected_distribution(bqm, 1)
    assert 0.06 < abs(seen - ideal).sum() / 2 < abs(seen - 1 / 16).sum() / 2


@pytest.mark.parametrize("density", [0.0, 0.4, 1.0])
def test_the_closed_form_for_one_layer(density):
    bqm, gammas, betas = random_model(6, 1, density), np.array([0.2, 0.9]), np.array([0.3, 1.1])
    energies = all_energies(bqm) - coin_energy(bqm)
    expected = [[probabilities(energies, [g], [b]) @ energies for b in betas] for g in gammas]
    assert one_layer_energies(Ising.of(bqm), gammas, betas) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_our_ising_model_is_that_of_qiskit_optimization(vartype):
    bqm, states = random_model(6, 2, 0.6, vartype), all_states(6)
    energies, program = all_energies(bqm), to_quadratic_program(bqm)
    assert [program.objective.evaluate(state) for state in states] == pytest.approx(energies)
    for model in (Ising.of(bqm), to_ising(bqm)):
        assert model.energies(states) + coin_energy(bqm) == pytest.approx(energies)


@pytest.mark.parametrize(
    ("spec", "size"), [("qaoa,reps=1", 12), ("qaoa", 12), ("qaoa:fake_guadalupe", 5)]
)
def test_the_mean_energy_beats_fair_coins(start, spec, size):
    models = [random_model(size, seed, density) for seed, density in enumerate([0.2, 0.6, 1])]
    answers = start(spec).sample_batch(models, seed=0, num_reads=400)
    for bqm, samples in zip(models, answers, strict=True):
        standard_error = all_energies(bqm).std() / np.sqrt(400)
        assert samples.record.energy.mean() < coin_energy(bqm) - 5 * standard_error


def test_more_layers_give_lower_energies():
    models = [random_model(7, seed) for seed in range(5)]
    means = [
        sum(expected_distribution(bqm, reps) @ all_energies(bqm) for bqm in models)
        for reps in (1, 2, 4, 8, 16)
    ]
    assert means == sorted(means, reverse=True)


def test_tuning_lowers_the_energy_and_carries_its_angles_over():
    bqm, rng, tried = random_model(5), np.random.default_rng(0), []
    energies, poor = all_energies(bqm), np.array([[0.2], [0.1]])

    def draw(factors):
        tried.append(factors)
        return [rng.choice(all_states(5), 4000, p=probabilities(energies, *(poor * factors)))]

    tuner = Tuner(reps=1, steps=12, share=1.0)
    tuner.tune([Ising.of(bqm)], draw)
    best, steps = tuner.factors, len(tried)
    before, after = (probabilities(energies, *(poor * f)) @ energies for f in (1, best))
    assert steps <= 12
    assert after < before - 0.2
    tuner.tune([Ising.of(bqm)], draw)
    assert np.array_equal(tried[steps], best)


def test_cvar_is_the_mean_of_the_lowest_share():
    assert [cvar(np.array([9.0, 1, 3, 7]), share) for share in (0.01, 0.5, 1)] == [1, 2, 5]


def test_a_batch_is_one_job_and_equal_models_get_their_own_shots(start):
    backend = start("qaoa")
    answers = backend.sample_batch([random_model(6)] * 40, seed=0, num_reads=30)
    assert len({counts(samples).tobytes() for samples in answers}) == 40
    figures = {"jobs": 1, "shots": 1200, "qubits": 6, "two_qubit_gates": 2 * 15}
    assert figures.items() <= backend.usage().items()


def test_a_wide_circuit_runs_as_a_matrix_product_state(start):
    bqm = ring(30)
    bqm.update(lopsided("SPIN").relabel_variables({0: "zero", 7: "seven"}, inplace=False))
    samples = start("qaoa,method=mps").sample(bqm, seed=0)
    majority = (samples.record.sample.mean(axis=0) > 0).tolist()
    assert majority == [1] * 30 + list(LOPSIDED.values())


def test_a_wide_fake_device_takes_small_models(start):
    assert commonest(start("qaoa:fake_brooklyn").sample(lopsided(), seed=0)) == LOPSIDED


def test_a_slow_noisy_circuit_runs_in_a_process_of_its_own(start, monkeypatch):
    monkeypatch.setattr("qvrp_backends.qaoa.simulation._BUDGET", 0)
    assert commonest(start("qaoa:fake_manila").sample(lopsided(), seed=0)) == LOPSIDED


def test_a_simulation_that_would_never_end_is_killed(start):
    hopeless = random_model(60)
    with pytest.raises(DeviceError, match="option timeout"):
        start("qaoa,method=mps,timeout=0.2").sample(hopeless)
    polls = iter([False] * 5)
    [samples] = start("qaoa,method=mps").sample_batch([hopeless], stop=lambda: next(polls, True))
    assert len(samples) == 0


_IN_THREADS = """
import threading, time, dimod, qvrp_backends
def sample():
    print(len(qvrp_backends.get("qaoa").sample(dimod.generators.ran_r(1, 6))))
for _ in range(4):
    thread = threading.Thread(target=sample)
    thread.start(), thread.join(), time.sleep(0.05)
"""


def test_qiskit_outlives_the_thread_that_first_needed_it():
    """Every solve has a thread of its own, and the second one used to crash the process."""
    run = subprocess.run([sys.executable, "-c", _IN_THREADS], capture_output=True, timeout=120)
    assert (run.returncode, run.stdout.split()) == (0, [b"100"] * 4)
