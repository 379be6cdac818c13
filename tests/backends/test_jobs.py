"""A job that may still be queued is cancelled, or named, before a run or the program ends."""

import json
import signal
import subprocess
import sys
import threading
import time

import pytest

import qvrp
from qvrp_backends import DeviceError
from tests.backends.models import lopsided, village

SLOW = 0.7  # seconds a request: two of them outlast the second that a stopped search is given

SCRIPT = """
import sys, qvrp
from dwave.system import DWaveSampler, EmbeddingComposite
qpu = EmbeddingComposite(DWaveSampler(solver="Little_pegasus"))
qpu.preferred_variables = 6
qvrp.bound(qvrp.read(sys.argv[1]), backend=qpu)
"""


def interrupted(leap, *command):
    """Ctrl-C while the reply to the submission, and with it the job's id, is under way."""
    with subprocess.Popen(
        [sys.executable, *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert leap.arrived.wait(120)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=25)  # the server's poll lasts longer
        finally:
            process.kill()
    return process.returncode, out, err


def test_ctrl_c_on_a_slow_network_cancels_the_job_and_prints_the_result(leap, examples):
    leap.fate, leap.latency = "endless", 2 * SLOW
    command = ["-m", "qvrp", "bound", examples / "town.vrp", "--json", "-b", "dwave:Little_pegasus"]
    status, out, err = interrupted(leap, *command)
    assert (status, json.loads(out)["stopped"]) == (130, "interrupted")
    assert leap.cancelled == [0]
    assert "may still be queued" not in err


@pytest.mark.slow
def test_ctrl_c_in_a_script_names_the_job_of_the_users_own_sampler(leap, examples):
    leap.fate, leap.latency = "stubborn", SLOW
    _, _, err = interrupted(leap, "-c", SCRIPT, examples / "town.vrp")
    assert err.count("job 0 on Little_pegasus may still be queued") == 1


def test_a_run_returns_only_once_the_job_of_a_hidden_sampler_is_cancelled(leap):
    """The search is stuck in the user's call, so the supervisor has to do it."""
    from dwave.system import DWaveSampler, EmbeddingComposite

    from qvrp.runtime.stop import Stop
    from qvrp.runtime.supervisor import supervise
    from qvrp_backends import get

    class OnDemand:
        def sample(self, bqm):
            return EmbeddingComposite(DWaveSampler(solver="Little_pegasus")).sample(bqm)

    leap.fate, stop = "endless", Stop()
    backend = get(OnDemand())
    stuck = threading.Thread(target=lambda: backend.sample_batch([lopsided()], stop=stop))
    stuck.start()
    assert leap.waiting.wait(60)
    assert supervise(stuck.join, stop, 0) == "time limit"
    assert (leap.cancelled, backend.usage()["device_seconds"]) == ([0], 0)
    leap.released.set()
    stuck.join(60)


def test_the_time_limit_waits_for_a_slow_cancellation(ibm, start, caplog):
    backend = start("qaoa:ibm")
    qvrp.bound(village(), backend="random")  # compiles, so that the limit meets the job
    ibm.fate, ibm.latency, ibm.billed = "endless", 2 * SLOW, 0
    for limit in (0.5, 4, 30):
        assert qvrp.bound(village(), backend=backend, time_limit=limit).stopped == "time limit"
        if ibm.jobs:
            break
    assert ibm.cancellations() == [True]
    assert "may still be queued" not in caplog.text


@pytest.mark.parametrize(
    ("vendor", "spec", "fate", "name"),
    [
        ("leap", "dwave:Little_pegasus", "running", "job 0 on Little_pegasus"),  # a 202 reply
        ("leap", "dwave:Little_pegasus", "stubborn", "job 0 on Little_pegasus"),
        ("ibm", "qaoa:ibm", "stubborn", "job ibm-job-0 on ibm_manila"),
    ],
)
def test_a_job_that_is_not_confirmed_as_cancelled_is_named_and_charged(
    request, start, caplog, vendor, spec, fate, name
):
    request.getfixturevalue(vendor).fate = fate
    backend = start(f"{spec},timeout=0.5")
    with pytest.raises(DeviceError, match="was given up"):
        backend.sample(lopsided())
    assert caplog.text.count(f"{name} may still be queued") == 1
    assert backend.usage()["device_seconds"] > 0


def test_a_job_whose_id_never_arrives_is_named_by_its_label(leap, start, caplog, monkeypatch):
    monkeypatch.setattr("qvrp_backends.jobs.ID_SECONDS", 0.1)
    backend = start("dwave:Little_pegasus")
    leap.fate, leap.latency = "endless", 1.5
    [samples] = backend.sample_batch([lopsided()], stop=leap.arrived.is_set)
    assert len(samples) == 0
    assert f"with the label {leap.problems[0]['label']} may still be queued" in caplog.text
    leap.latency, deadline = 0, time.monotonic() + 30
    while not leap.cancelled and time.monotonic() < deadline:  # a program that lives on still tries
        time.sleep(0.05)
    assert leap.cancelled == [0]


def test_a_stop_cancels_the_job_of_a_wrapped_qpu(leap, start):
    from dwave.system import DWaveSampler, EmbeddingComposite

    leap.fate = "endless"
    backend = start(EmbeddingComposite(DWaveSampler(solver="Little_pegasus")))
    [samples] = backend.sample_batch([lopsided()], stop=leap.waiting.is_set)
    assert (len(samples), leap.cancelled) == (0, [0])


def test_a_job_behind_an_unknown_client_is_warned_of(start, caplog):
    sent, released = threading.Event(), threading.Event()

    class Elsewhere:
        kind = "hardware"

        def sample(self, bqm):
            sent.set()
            released.wait(60)

    [samples] = start(Elsewhere()).sample_batch([lopsided()], stop=sent.is_set)
    released.set()
    assert len(samples) == 0
    assert "a job of Elsewhere may still be queued" in caplog.text


@pytest.mark.slow
def test_a_program_that_ends_while_a_thread_samples_cancels_the_job(leap):
    leap.fate = "endless"
    script = (
        "import dimod, qvrp_backends, sys, threading\n"
        "backend, bqm = qvrp_backends.get('dwave'), dimod.generators.ran_r(1, 3)\n"
        "threading.Thread(target=backend.sample, args=[bqm], daemon=True).start()\n"
        "sys.stdin.read()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as process:
        try:
            assert leap.waiting.wait(120)
            process.communicate(timeout=25)
        finally:
            process.kill()
    assert (process.returncode, leap.cancelled) == (0, [0])


@pytest.mark.parametrize("disposition", [signal.SIG_DFL, signal.SIG_IGN])
def test_a_closed_terminal_is_a_ctrl_c_except_under_nohup(disposition):
    from qvrp.cli.running import ending_like_ctrl_c

    before = signal.signal(signal.SIGHUP, disposition)
    try:
        with ending_like_ctrl_c():
            during = signal.getsignal(signal.SIGHUP)
        assert signal.getsignal(signal.SIGHUP) is disposition
    finally:
        signal.signal(signal.SIGHUP, before)
    assert during is (signal.default_int_handler if disposition is signal.SIG_DFL else disposition)
