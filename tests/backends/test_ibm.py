"""The path to IBM's hardware, with fake devices at its end."""

from types import SimpleNamespace

import pytest

import qvrp
from qvrp_backends import CapReachedError, DeviceError, UnavailableError
from tests.backends.models import LOPSIDED, commonest, lopsided, village
from tests.oracles import exhaustive_optimum


def test_a_solve_is_completed_and_goes_on_past_the_cap(ibm, caplog):
    result = qvrp.solve(village(), backend="qaoa:ibm,max_jobs=1")
    assert (result.status, result.cost) == ("optimal", exhaustive_optimum(village()))
    assert result.pricing.sampler_columns > 0
    assert result.pricing.max_variables == ibm.chip.num_qubits
    assert result.pricing.device["jobs"] == len(ibm.jobs) == 1 < len(ibm.circuits)
    assert "max_jobs" in result.pricing.sampler_failure
    assert caplog.text.count("at most 1 job and 60 device seconds") == 1


def test_bits_keep_their_order_under_a_layout(ibm, start):
    from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

    ibm.chip, ibm.noisy = FakeGuadalupeV2(), True
    backend = start("qaoa:ibm_manila")
    assert commonest(backend.sample(lopsided())) == LOPSIDED
    [circuit] = ibm.circuits
    before, after = circuit.layout.initial_index_layout(True), circuit.layout.final_index_layout()
    assert before != after != sorted(after)  # routing has moved the qubits, and not into order
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        assert gate.name == "barrier" or ibm.chip.target.instruction_supported(gate.name, qubits)
    usage = backend.usage()
    assert (usage["qubits"], usage["shots"], usage["depth"]) == (5, 100, circuit.depth())
    assert usage["two_qubit_gates"] == circuit.count_ops()["cx"] > 20


def test_a_stop_cancels_the_job(ibm, start):
    ibm.fate = "endless"
    [samples] = start("qaoa:ibm").sample_batch([lopsided()], stop=lambda: bool(ibm.jobs))
    assert len(samples) == 0
    assert ibm.jobs[0].cancelled.wait(30)


def test_a_job_that_cannot_be_cancelled_is_reported(ibm, start, caplog):
    ibm.fate = "stubborn"
    with pytest.raises(DeviceError, match="given up"):
        start("qaoa:ibm,timeout=0.1").sample(lopsided())
    assert "may still be queued" in caplog.text
    ibm.jobs[0].cancelled.set()


def test_ibm_is_told_what_the_cap_leaves(ibm, start):
    backend = start("qaoa:ibm,max_seconds=5")
    for _ in range(2):
        backend.sample(lopsided(), num_reads=10)
    with pytest.raises(CapReachedError, match="5 device seconds"):
        backend.sample(lopsided(), num_reads=10)
    assert [options["max_execution_time"] for options in ibm.options] == [5, 3]


def test_a_bad_token_is_status_3_with_the_remedy(ibm, cli, examples, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", "expired-secret")
    status, out, err = cli("solve", examples / "town.vrp", "-b", "qaoa:ibm")
    assert (status, out) == (3, "")
    assert "set QISKIT_IBM_TOKEN" in err
    assert "expired-secret" not in err


@pytest.mark.parametrize("spec", ["qaoa:ibm", "qaoa:ibm_fez,account=lab"])
def test_the_real_service_without_an_account_is_status_3(cli, examples, spec):
    status, _, err = cli("solve", examples / "town.vrp", "-b", spec)
    assert status == 3
    assert "no IBM Quantum token or account" in err
    assert "save_account" in err


def test_an_offline_or_unknown_device_cannot_start(ibm, start):
    with pytest.raises(UnavailableError, match="Check the device's name"):
        start("qaoa:ibm_atlantis")
    ibm.chip.status = lambda: SimpleNamespace(operational=False)
    with pytest.raises(UnavailableError, match="offline"):
        start("qaoa:ibm_manila")
