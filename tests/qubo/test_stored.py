"""Exported models are the models, and samples of them decode without the instance."""

import json

import dimod
import highspy
import numpy as np
import pytest

import qvrp
from qvrp.qubo import PRICING_MODELS, SEPARATION_MODELS, pricing_qubo, separation_qubo
from qvrp.qubo.export import exporter
from qvrp.qubo.stored import StoredQubo
from tests.oracles import all_routes, random_pricing_problem
from tests.supports import energies, plain_violation, random_support

all_models = pytest.mark.parametrize("model", [*PRICING_MODELS, *SEPARATION_MODELS])


def build(model, seed):
    if model in PRICING_MODELS:
        return pricing_qubo(model, random_pricing_problem(seed, customers=4), seed=seed)
    variables = [None, 5][seed % 2]
    return separation_qubo(model, random_support(seed, 8), variables=variables, seed=seed)


def export(qubo, model, path):
    content = exporter(str(path))(StoredQubo.of(qubo, model, "test"))
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def random_bits(qubo, share=0.3):
    return np.random.default_rng(0).random((200, qubo.bqm.num_variables)) < share


@all_models
def test_the_dimod_and_json_files_hold_the_model(model, tmp_path):
    for seed in range(4):
        qubo = build(model, seed)
        stored = qvrp.read_qubo(export(qubo, model, tmp_path / "x.json"))
        with open(export(qubo, model, tmp_path / "x.bqm"), "rb") as file:
            assert dimod.BinaryQuadraticModel.from_file(file) == stored.bqm
        bits = random_bits(qubo)
        assert energies(stored.bqm, bits) == pytest.approx(energies(qubo.bqm, bits), rel=1e-12)
        assert [variable.meaning for variable in stored.variables] == qubo.meanings()
        json.loads((tmp_path / "x.json").read_text(), parse_constant=pytest.fail)


@all_models
def test_another_solver_reads_the_same_energies_from_the_lp_file(model, tmp_path):
    qubo = build(model, 1)
    stored = StoredQubo.of(qubo, model, "test")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(export(qubo, model, tmp_path / "x.lp")))
    lp, hessian = highs.getLp(), highs.getModel().hessian_
    labels = [variable.label for variable in stored.variables]
    assert sorted(lp.col_names_) == sorted(labels)
    assert set(lp.integrality_) == {highspy.HighsVarType.kInteger} and set(lp.col_upper_) == {1}
    bits = random_bits(qubo)
    x = bits[:, [labels.index(name) for name in lp.col_names_]]
    columns = np.repeat(np.arange(hessian.dim_), np.diff(hessian.start_))
    read = lp.offset_ + x @ lp.col_cost_ + (x[:, columns] & x[:, hessian.index_]) @ hessian.value_
    assert read == pytest.approx(energies(qubo.bqm, bits), abs=1e-9)


@pytest.mark.parametrize("model", PRICING_MODELS)
def test_samples_decode_to_feasible_routes_with_their_true_cost(model, tmp_path):
    decoded = 0
    for seed in range(6):
        qubo = build(model, seed)
        bits, routes = random_bits(qubo, 0.2), all_routes(qubo.problem)
        found = qvrp.read_qubo(export(qubo, model, tmp_path / "x.json")).decode(bits)
        assert dict(found) == pytest.approx(
            {r: routes[r] for r in qubo.decode(bits) if r in routes}
        )
        assert [one.value for one in found] == sorted(one.value for one in found)
        decoded += len(found)
    assert decoded


@pytest.mark.parametrize("model", SEPARATION_MODELS)
def test_samples_decode_to_sets_with_their_true_slack(model, tmp_path):
    for seed in range(8):
        qubo = build(model, seed)
        bits = random_bits(qubo, 0.6)
        expected = {
            tuple(np.flatnonzero(flags)): -plain_violation(qubo.problem, flags)
            for flags in qubo.decode(bits)
            if flags.any()
        }
        found = qvrp.read_qubo(export(qubo, model, tmp_path / "x.json")).decode(bits)
        assert dict(found) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "ones", "customers", "value"),
    [
        ("slots", ["x_2_1", "x_3_2", "y_2", "y_3", "w_1"], (2, 3), -12),
        ("moves", ["v_3"], (1, 3), -9),
        ("rounded", ["v_0", "v_1", "v_2"], (1, 2, 3), -0.5),
    ],
)
def test_files_of_version_1_still_decode(fixtures, model, ones, customers, value):
    stored = qvrp.read_qubo(fixtures / f"qubo-v1-{model}.json")
    sample = {variable.label: int(variable.label in ones) for variable in stored.variables}
    assert stored.decode(sample) == [(customers, pytest.approx(value))]


def test_samples_may_be_rows_dicts_spins_or_a_sample_set(fixtures):
    stored = qvrp.read_qubo(fixtures / "qubo-v1-slots.json")
    labels = list(stored.bqm.variables)
    rows = (np.random.default_rng(0).random((30, len(labels))) < 0.3).astype(int)
    dicts = [dict(zip(labels[::-1], row[::-1], strict=True)) for row in rows]
    expected = stored.decode(rows)
    assert expected and stored.decode([]) == []
    spins = dimod.SampleSet.from_samples((2 * rows - 1, labels), "SPIN", energy=np.zeros(30))
    for samples in rows.tolist(), rows > 0, rows * 1.0, dicts, spins:
        assert stored.decode(samples) == expected


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([[0, 1]], "2 values"),
        ({"x_0_1": 1}, "lack"),
        ([[0.5]], "bits"),
        ([[0, 1], [1]], "cannot be read"),
    ],
)
def test_bad_samples_are_refused(fixtures, samples, message):
    with pytest.raises(qvrp.InputError, match=message):
        qvrp.read_qubo(fixtures / "qubo-v1-slots.json").decode(samples)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "other"}, "not a QUBO"),
        ({"format_version": 3}, "version is 3"),
        ({"linear": [1.0]}, "one linear coefficient"),
        ({"quadratic": [[0, 99, 1.0]]}, "two different variables"),
        ({"offset": float("nan")}, "offset"),
        ({"problem": {}}, "damaged"),
        ({"model": "domain-wall"}, "damaged"),
    ],
)
def test_a_damaged_file_is_refused_when_it_is_opened(fixtures, tmp_path, changes, message):
    fields = json.loads((fixtures / "qubo-v1-slots.json").read_text())
    (path := tmp_path / "x.json").write_text(json.dumps(fields | changes))
    with pytest.raises(qvrp.InputError, match=f"x.json: .*{message}"):
        qvrp.read_qubo(path)
