"""Every form of the circuit, against dense matrices written down from the textbook definitions."""

import functools
import itertools

import dimod
import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from scipy.linalg import expm
from scipy.stats import chi2

from qvrp_backends import Hints, TooLargeError
from qvrp_backends.dice import Dice
from qvrp_backends.models import Ising
from qvrp_backends.qaoa.angles import starting_angles
from qvrp_backends.qaoa.ansatz import Ansatz
from qvrp_backends.qaoa.calibration import best_line
from qvrp_backends.qaoa.circuit import build_circuit
from qvrp_backends.qaoa.diagonal import in_diagonals
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.subspace import exact_shots
from qvrp_backends.qaoa.swaps import circuit_on_a_line
from qvrp_backends.request import Request
from tests.backends.models import all_energies, all_states, counts, random_model

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
STARTS = {
    "plain": Dice.fair(6),
    "warm": Dice(np.array([0.1, 0.5, 0.8, 0.3, 0.25, 0.9])),
    "xy": Dice(np.array([1 / 3, 1 / 2, 1 / 2, 1 / 3, 1 / 2, 1 / 3]), ((5, 0, 3), (1, 4))),
    "warm xy": Dice(np.array([0.1, 0.2, 1.0, 0.3, 0.7, 0.4]), ((3, 1, 5, 0), (2,))),
}


def on(size, factors):
    return functools.reduce(np.kron, [factors.get(q, np.eye(2)) for q in reversed(range(size))])


def mixer(start):
    size = len(start.chances)
    total = np.zeros((2**size, 2**size), complex)
    for coin in start.coins:
        p = start.chances[coin]
        total += on(size, {coin: 2 * np.sqrt(p * (1 - p)) * X + (1 - 2 * p) * Z})
    for group in start.groups:
        for i, j in itertools.combinations(group, 2):
            weight = np.sqrt(start.chances[i] * start.chances[j])
            total += weight * (on(size, {i: X, j: X}) + on(size, {i: Y, j: Y}))
        total -= sum(start.chances[i] * on(size, {i: Z}) for i in group)  # constant on a fair die
    return total


def one_hot(start):
    states = all_states(len(start.chances))
    return np.all([states[:, 0] >= 0, *(states[:, g].sum(axis=1) == 1 for g in start.groups)], 0)


def expected(energies, start, angles):
    unset = np.where(np.isin(range(len(start.chances)), start.coins), 1 - start.chances, 1)
    chances = np.where(all_states(len(unset)), start.chances, unset).prod(axis=1)
    state, hamiltonian = np.sqrt(chances * one_hot(start)), mixer(start)
    for gamma, beta in angles.T:
        state = expm(1j * beta * hamiltonian) @ (np.exp(-1j * gamma * energies) * state)
    return abs(state) ** 2


def scaled_energies(bqm, ansatz):
    """The model's own energies, penalties and all, in the units of the ansatz."""
    energies, kept = all_energies(bqm), one_hot(ansatz.start)
    return energies * ansatz.model.energies(all_states(len(bqm)))[kept].std() / energies[kept].std()


def along_a_line(circuit):
    pairs = [gate.qubits for gate in circuit.data if len(gate.qubits) == 2]
    return all(abs(circuit.qubits.index(a) - circuit.qubits.index(b)) == 1 for a, b in pairs)


def read_out(circuit):
    """The exact distribution of the classical bits."""
    reads = {
        circuit.find_bit(gate.clbits[0]).index: circuit.find_bit(gate.qubits[0]).index
        for gate in circuit.data
        if gate.name == "measure"
    }
    bare = circuit.remove_final_measurements(inplace=False)
    return Statevector(bare).probabilities([reads[bit] for bit in sorted(reads)])


@pytest.mark.parametrize("build", [build_circuit, circuit_on_a_line])
@pytest.mark.parametrize("name", STARTS)
@pytest.mark.parametrize(("layers", "density"), [(1, 1), (2, 0.6), (3, 0.15), (2, 0)])
def test_the_circuit_prepares_the_qaoa_state(build, name, layers, density):
    bqm, start = random_model(6, layers, density), STARTS[name]
    angles = 2 * np.random.default_rng(layers).normal(size=(2, layers))
    ansatz = Ansatz.of(Ising.of(bqm), start)
    circuit = build(ansatz, angles)
    truth = expected(scaled_energies(bqm, ansatz), start, angles)
    assert read_out(circuit) == pytest.approx(truth, abs=1e-10)
    assert build is build_circuit or along_a_line(circuit)


@pytest.mark.parametrize("seed", range(24))
def test_a_line_of_any_length_runs_any_graph_and_groups(seed):
    rng, size = np.random.default_rng(seed), 1 + seed % 8
    bqm, cuts = (
        random_model(size, seed, rng.uniform(0.2, 1.5)),
        np.sort(rng.integers(size + 1, size=2)),
    )
    groups = [
        tuple(part.tolist()) for part in np.split(rng.permutation(size), cuts)[:2] if len(part)
    ]
    start = Dice(rng.uniform(0.1, 0.9, size)).grouped(bqm, Hints(tuple(groups)))
    ansatz, angles = Ansatz.of(Ising.of(bqm), start), rng.normal(size=(2, 3))
    circuit = circuit_on_a_line(ansatz, angles)
    assert read_out(circuit) == pytest.approx(read_out(build_circuit(ansatz, angles)), abs=1e-10)
    assert along_a_line(circuit)


@pytest.mark.parametrize("size", [1, 4, 7, 13])
def test_diagonal_gates_give_the_same_state(size):
    ansatz = Ansatz.of(Ising.of(random_model(size, density=0.7)), Dice.fair(size))
    angles = np.array([[0.4, 0.9], [0.6, 0.2]])
    gathered = build_circuit(ansatz, angles, in_diagonals(ansatz.model))
    gathered.data = [gate for gate in gathered.data if gate.name != "measure"]
    gathered.save_probabilities()
    seen = AerSimulator(max_parallel_threads=1).run(gathered).result().data()["probabilities"]
    assert seen == pytest.approx(read_out(build_circuit(ansatz, angles)), abs=1e-12)


@pytest.mark.parametrize("name", STARTS)
def test_the_subspace_holds_the_state_of_the_whole_circuit(name):
    bqm, start = random_model(6, 3), STARTS[name]
    ansatz, angles = Ansatz.of(Ising.of(bqm), start), np.array([[0.4, 1.9, -7], [2.6, 0.2, 1]])
    program, shots = Program(ansatz, angles, None, {}), 20_000
    bits = exact_shots(program, Request(shots, np.random.default_rng(0), lambda: False))
    truth = expected(scaled_energies(bqm, ansatz), start, angles)
    best = np.where(one_hot(start), all_energies(bqm), np.inf).argmin()
    assert program.outcome.info(bqm) == pytest.approx(
        {"least_energy": all_energies(bqm)[best], "least_energy_chance": truth[best]}, abs=1e-6
    )
    seen = np.bincount(bits @ 2 ** np.arange(6), minlength=64) / shots
    assert seen == pytest.approx(truth, abs=0.012)


@pytest.mark.parametrize("sizes", [(), (4, 4, 4, 4), (2, 7, 1, 3), (3,)])
def test_the_subspace_agrees_with_aer_at_16_qubits(start, sizes):
    bqm, order = random_model(16), iter(np.random.default_rng(0).permutation(16).tolist())
    hints = Hints(tuple(tuple(itertools.islice(order, size)) for size in sizes))
    info = start("qaoa,mixer=xy,layers=4,method=subspace").sample(bqm, hints=hints).info
    ansatz = Ansatz.of(Ising.of(bqm), Dice.fair(16).grouped(bqm, hints))
    circuit = build_circuit(ansatz, starting_angles(ansatz, 4), in_diagonals(ansatz.model))
    circuit.data = [gate for gate in circuit.data if gate.name != "measure"]
    circuit.save_probabilities()
    truth = AerSimulator(max_parallel_threads=1).run(circuit).result().data()["probabilities"]
    best = np.where(one_hot(ansatz.start), all_energies(bqm), np.inf).argmin()
    assert info["least_energy"] == pytest.approx(all_energies(bqm)[best])
    assert info["least_energy_chance"] == pytest.approx(truth[best], rel=1e-4)


def test_wide_models_take_the_subspace_unasked_as_far_as_it_fits(start):
    """Groups that share no coupling evolve apart, so the exact chance is one group's to a power."""
    part, groups = random_model(4), tuple(tuple(range(at, at + 4)) for at in range(0, 36, 4))
    whole = sum(part.relabel_variables(dict(enumerate(group)), False) for group in groups)
    one = start("qaoa,mixer=xy,layers=3,method=subspace").sample(part, hints=Hints(groups[:1]))
    backend = start("qaoa:aer,mixer=xy,layers=3")
    small, wide = backend.sample_batch([part, whole], hints=[Hints(groups[:1]), Hints(groups)])
    chance = one.info["least_energy_chance"]
    assert wide.info["least_energy_chance"] == pytest.approx(chance**9, rel=1e-4)
    assert (len(small), len(wide), backend.usage()["qubits"]) == (100, 100, 36)
    with pytest.raises(TooLargeError, match="68,719,476,736 amplitudes"):
        backend.sample(whole)


def test_penalties_within_groups_cost_no_gate_and_change_no_angle():
    bqm, start = random_model(6), STARTS["xy"]
    penalised = bqm.copy()
    for group in start.groups:
        penalised.add_linear_equality_constraint([(v, 1) for v in group], 1e4, -1)
    free, bound = (Ansatz.of(Ising.of(model), start).model for model in (bqm, penalised))
    assert len(bound.couplings) == 15 - 3 - 1
    assert bound.matrix() == pytest.approx(free.matrix())
    assert bound.fields == pytest.approx(free.fields)


HINTS = Hints(((3, 1, 5, 0), (2,)), dict(enumerate([0.1, 0.2, 0.5, 0.3, 0.7, 0.4])))
WARM_XY = "layers=2,mixer=xy,start=warm,epsilon=0.1"


def warm_xy_distribution(bqm, factors=1.0):
    ansatz = Ansatz.of(Ising.of(bqm), STARTS["warm xy"])
    angles = starting_angles(ansatz, 2) * factors
    return expected(scaled_energies(bqm, ansatz), ansatz.start, angles)


@pytest.mark.parametrize("method", ["statevector", "subspace", "mps"])
def test_hinted_shots_follow_the_independent_distribution(start, method):
    bqm, shots = random_model(6), 4000
    backend = start(f"qaoa,{WARM_XY},method={method},factors=0.5/2/1/.3")
    seen = counts(backend.sample(bqm, num_reads=shots, seed=0, hints=HINTS))
    truth = shots * warm_xy_distribution(bqm, np.array([[0.5, 2], [1, 0.3]]))
    kept = one_hot(STARTS["warm xy"])
    assert not seen[~kept].any()
    assert ((seen - truth)[kept] ** 2 / truth[kept]).sum() < chi2.isf(1e-4, kept.sum() - 1)


@pytest.mark.parametrize(
    "options", ["routing=line", "routing=sabre", "decoupling=xy4", "twirling=measure"]
)
def test_a_recent_fake_device_is_noisy_but_close(start, options):
    bqm, backend = random_model(6), start(f"qaoa:fake_fez,{WARM_XY},{options}")
    samples = backend.sample(bqm, num_reads=500, seed=0, hints=HINTS)
    distance = abs(counts(samples) / 500 - warm_xy_distribution(bqm)).sum() / 2
    assert len(samples) == 500
    assert 0.05 < distance < backend.usage()["shot_error"] + 0.1 < 0.5


def test_usage_tells_which_circuits_had_hints_to_follow(start):
    backend = start(f"qaoa,{WARM_XY}")
    backend.sample_batch([random_model(6)] * 3, hints=[HINTS, Hints(HINTS.one_hot), None])
    assert {"circuits": 3, "xy_circuits": 2, "warm_circuits": 1}.items() <= backend.usage().items()


def test_the_swap_network_is_shallow_and_auto_takes_the_less_noisy(start):
    size, figures = 12, {}
    dense, chain = random_model(size), dimod.generators.ran_r(1, (range(size), [(0, 11), (5, 11)]))
    for routing in ("line", "sabre", "auto"):
        device = start(f"qaoa:fake_fez,routing={routing}")._device
        for name, bqm in (("dense", dense), ("chain", chain)):
            ansatz = Ansatz.of(Ising.of(bqm), Dice.fair(size))
            angles = starting_angles(ansatz, 1)
            figures[routing, name] = device.compile(ansatz, angles).figures
    for name in ("dense", "chain"):
        errors = [figures[routing, name]["shot_error"] for routing in ("auto", "line", "sabre")]
        assert errors[0] == min(errors[1:])
    line = figures["line", "dense"]
    assert line["two_qubit_depth"] <= 3 * size
    assert line["two_qubit_gates"] <= 3 * size * (size - 1) // 2

    aer = start("qaoa,layers=1")
    aer.sample(dense)
    rest = 250e-6
    assert aer.usage()["shot_seconds"] - rest == pytest.approx(line["shot_seconds"] - rest, rel=0.2)


def test_the_best_line_avoids_a_dead_coupler_and_a_bad_qubit():
    from qiskit.providers.fake_provider import GenericBackendV2

    ring = [pair for q in range(8) for pair in ([q, (q + 1) % 8], [(q + 1) % 8, q])]
    chip = GenericBackendV2(8, coupling_map=ring, seed=0).target
    chip["cx"][2, 3].error = chip["cx"][3, 2].error = 1.0
    chip["measure"][(6,)].error = 0.4
    assert best_line(chip, 4) in ([7, 0, 1, 2], [2, 1, 0, 7])


def test_a_chip_without_a_long_enough_line_is_routed_otherwise(start):
    bqm = random_model(5)  # fake_lima has the shape of a T
    assert len(start("qaoa:fake_lima").sample(bqm)) == 100
    with pytest.raises(TooLargeError, match="no line of 5"):
        start("qaoa:fake_lima,routing=line").sample(bqm)


def test_angles_are_tuned_once_and_can_be_stated(start):
    models = [random_model(6, seed, vartype="SPIN") for seed in range(8)]
    backend, spec = start("qaoa,layers=3,tune=once,alpha=1"), "qaoa,layers=3"
    [first, _] = backend.sample_batch(models[:2], seed=0)
    cost = backend.usage()
    assert (len(first), cost["jobs"], cost["shots"]) == (100, 1, 200)
    assert 0 < cost["tuning_circuits"] <= 2 * 20

    def energies(sampler):
        answers = sampler.sample_batch(models[2:], seed=1, num_reads=4000)
        return np.array([samples.record.energy for samples in answers])

    transferred = energies(backend)
    assert backend.usage()["tuning_circuits"] == cost["tuning_circuits"]
    assert np.array_equal(transferred, energies(start(f"{spec},factors={cost['factors']}")))
    assert transferred.mean() < energies(start(spec)).mean()


def test_tuning_for_hardware_costs_no_job(ibm, start):
    backend = start("qaoa:ibm,tune=once,tune_steps=3")
    backend.sample(random_model(4), seed=0)
    assert (len(ibm.jobs), backend.usage()["tuning_circuits"]) == (1, 3)
