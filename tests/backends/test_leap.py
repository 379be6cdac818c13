"""The real D-Wave client, against a server on loopback."""

import dimod
import numpy as np
import pytest

import qvrp
from qvrp_backends import CapReachedError, DeviceError, SpecError, UnavailableError
from tests.backends.leap_server import ACCESS_MICROSECONDS, TOKEN
from tests.backends.models import LOPSIDED, commonest, lopsided, random_model, village
from tests.oracles import exhaustive_optimum


def test_a_solve_is_completed_through_the_client(leap, caplog):
    result = qvrp.solve(village(), backend="dwave,variables=8")
    assert (result.status, result.cost) == ("optimal", exhaustive_optimum(village()))
    assert result.pricing.sampler_failure is None
    assert result.pricing.sampler_columns > 0
    assert (result.pricing.backend_kind, result.simulated) == ("hardware", False)
    usage = result.pricing.device
    assert usage["device"] == "Big_pegasus"
    assert usage["jobs"] == len(leap.problems) < usage["qubos"]
    assert usage["device_seconds"] == pytest.approx(usage["jobs"] * ACCESS_MICROSECONDS / 1e6)
    assert usage["qubits"] == max(problem["bqm"].num_variables for problem in leap.problems)
    assert caplog.text.count("at most 200 jobs and 10 device seconds") == 1


def test_a_queued_job_is_waited_for(leap, start):
    leap.fate = "queued"
    assert commonest(start("dwave:Little_zephyr").sample(lopsided())) == LOPSIDED
    assert leap.cancelled == []


def test_a_bad_token_is_status_3_with_the_remedy(leap, cli, examples):
    leap.token = "another"
    status, out, err = cli("solve", examples / "town.vrp", "-b", "dwave")
    assert (status, out) == (3, "")
    assert "refused the token: set DWAVE_API_TOKEN" in err
    assert TOKEN not in err


def test_without_a_token_nothing_is_sent(leap, cli, examples, monkeypatch):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    status, _, err = cli("solve", examples / "town.vrp", "-b", "dwave")
    assert (status, leap.requests) == (3, 0)
    assert "dwave config create" in err


@pytest.mark.parametrize("spec", ["dwave", "dwave:Big_pegasus", "dwave:No_such_solver"])
def test_an_offline_or_unknown_solver_cannot_start(leap, start, spec):
    leap.online = dict.fromkeys(leap.online, False)
    with pytest.raises(UnavailableError, match="dwave solvers --list"):
        start(spec)


def test_the_largest_fitting_solver_that_is_online_is_chosen(leap, start):
    assert start("dwave,topology=zephyr").usage()["device"] == "Little_zephyr"
    leap.online |= {"Big_pegasus": False, "Little_zephyr": False}
    assert start("dwave").usage()["device"] == "Little_pegasus"


def test_token_and_solver_come_from_a_profile(leap, start, home, monkeypatch):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    (home / "dwave.conf").write_text(f"[lab]\ntoken = {TOKEN}\nsolver = Little_zephyr\n")
    backend = start("dwave,profile=lab")
    assert backend.usage()["device"] == "Little_zephyr"
    leap.fate = "rejected"
    with pytest.raises(DeviceError, match=r"for \[token\]"):
        backend.sample(lopsided())
    with pytest.raises(UnavailableError, match="no profile 'office'"):
        start("dwave,profile=office")


def test_a_broken_config_file_is_not_quoted(leap, start, home):
    (home / "dwave.conf").write_text(f"token = {TOKEN}\n")
    with pytest.raises(UnavailableError, match="cannot be read") as failure:
        start("dwave")
    assert TOKEN not in str(failure.value)


def test_the_papers_settings_are_sent_within_the_solvers_limits(leap, start):
    backend = start("dwave:Little_pegasus,annealing_time=5,num_reads=5000")
    assert len(backend.sample(random_model(8) * 1000)) == 5000
    [problem] = leap.problems
    assert problem["params"] == {"num_reads": 5000, "annealing_time": 5}
    couplings = problem["bqm"].quadratic.values()
    assert min(couplings) == pytest.approx(-2) and max(couplings) <= 1  # the extended range
    assert max(map(abs, problem["bqm"].linear.values())) <= 2
    with pytest.raises(SpecError, match=r"from 0\.5 to 2000"):
        start("dwave:Little_pegasus,annealing_time=5000")


@pytest.mark.parametrize(("microseconds", "reads", "most"), [(1, 10_001, 10_000), (2000, 900, 499)])
def test_reads_are_split_by_count_and_by_duration(leap, start, microseconds, reads, most):
    backend = start(f"dwave:Little_pegasus,annealing_time={microseconds}")
    assert len(backend.sample(lopsided(), num_reads=reads)) == reads
    sent = [problem["params"]["num_reads"] for problem in leap.problems]
    assert sum(sent) == reads
    assert max(sent) <= most


def test_the_cap_is_shown_before_the_first_job_and_then_holds(leap, start, caplog):
    backend = start("dwave:Little_pegasus,max_seconds=0.001")
    with pytest.raises(CapReachedError, match="max_seconds"):
        backend.sample(lopsided())
    assert "at most 200 jobs and 0.001 device seconds" in caplog.text
    assert leap.problems == []


def test_at_the_cap_the_solve_goes_on_classically(leap):
    result = qvrp.solve(village(), backend="dwave:Little_pegasus,max_jobs=1")
    assert (result.status, result.cost) == ("optimal", exhaustive_optimum(village()))
    assert len(leap.problems) == 1
    assert "cap of 1 job is reached" in result.pricing.sampler_failure


def test_oceans_solver_id_chooses_a_working_graph_and_is_recorded(leap, start):
    backend = start("dwave:Little_pegasus;graph_id=01abc,num_reads=5")
    assert backend.spec == "dwave:Little_pegasus;graph_id=01abc,num_reads=5"
    assert {"device": "Little_pegasus", "graph_id": "01abc"}.items() <= backend.usage().items()
    with pytest.raises(UnavailableError, match="Little_pegasus;graph_id=older"):
        start("dwave:Little_pegasus;graph_id=older")
    for target in (
        "Little_pegasus;graph=1",
        "Little_pegasus;",
        "mock;graph_id=1",
        "a=b;graph_id=1",
    ):
        with pytest.raises(SpecError):
            start(f"dwave:{target}")


@pytest.mark.parametrize("solver", ["Little_pegasus", "Little_zephyr"])
def test_each_model_of_a_job_is_scaled_to_the_first_limit_that_it_meets(leap, start, solver):
    from dwave.system.coupling_groups import coupling_groups

    backend = start(f"dwave:{solver}")
    glued = dimod.generators.ran_r(1, 12, seed=0)
    glued.quadratic.update(dict.fromkeys(glued.quadratic, -1))
    backend.sample_batch([glued * 1e-3, random_model(12) * 1e3], num_reads=1)
    shares = []
    for chip in (problem["bqm"] for problem in leap.problems):
        chip.remove_interactions_from([pair for pair, bias in chip.quadratic.items() if not bias])
        for qubits in dimod.traversal.connected_components(chip):
            couplings = np.array([bias for (u, _), bias in chip.quadratic.items() if u in qubits])
            used = [abs(chip.linear[q]) / 2 for q in qubits] + [*couplings, *couplings / -2]
            if solver == "Little_pegasus":
                totals = np.array([sum(chip.adj[qubit].values()) for qubit in qubits])
                used += [*totals / 15, *totals / -18]
            else:
                for group in coupling_groups(backend._qpu.graph):
                    inside = [pair for pair in group if set(pair) <= qubits]
                    used.append(abs(sum(chip.quadratic.get(pair, 0) for pair in inside)) / 3)
            shares.append(max(used))
    assert shares == pytest.approx([1, 1])
