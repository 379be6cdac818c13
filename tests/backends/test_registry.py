"""Config strings, missing packages, lazy imports and the listing."""

import json
import subprocess
import sys
import tomllib
from itertools import chain

import pytest
from packaging.requirements import Requirement

import qvrp_backends
from qvrp_backends import SpecError, describe


@pytest.mark.parametrize(
    ("spec", "kind"),
    [
        ("neal,num_reads=5000", "classical"),
        (" Neal , num-reads = 5 ", "classical"),
        ("random:sparse", "classical"),
        ("dwave", "hardware"),
        ("dwave:Advantage2_system1,annealing_time=5", "hardware"),
        ("dwave:mock", "simulated"),
        ("qaoa", "simulated"),
        ("qaoa:fake_guadalupe,reps=2", "simulated"),
        ("qaoa:ibm", "hardware"),
        ("qaoa:ibm,reps=3,layers=0", "classical"),
        ("qaoa:ibm_fez", "hardware"),
    ],
)
def test_only_hardware_is_capped_by_default(spec, kind):
    known = describe(spec)
    assert known.kind == kind
    assert (known.max_jobs is not None) == (known.max_seconds is not None) == (kind == "hardware")
    assert describe(known.spec) == known


def test_none_is_no_back_end():
    assert qvrp_backends.get("none") is describe("none") is None


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("nael", "Did you mean 'neal'"),
        ("neal,num_read=5", "Did you mean 'num_reads'"),
        ("qaoa:are", "Did you mean 'aer'"),
        ("qaoa:fake_guadalup", "Did you mean 'fake_guadalupe'"),
        ("dwave:mok", "Did you mean 'mock'"),
        ("random:spars", "Did you mean 'sparse'"),
        ("", "NAME"),
        ("neal:", "NAME"),
        ("neal,num_reads", "NAME"),
        ("neal:fast", "not a target"),
        ("none,num_reads=1", "no options"),
        ("neal,num_reads=0", "bad num_reads=0"),
        ("neal,beta_end=nan", "bad beta_end=nan"),
        ("neal,beta_start=2,beta_end=1", "must not be above"),
        ("random,ones=3", "random:sparse"),
        ("qaoa,variables=25", "at most 24"),
        ("qaoa:ibm,method=mps", "for aer"),
        ("qaoa,bond_dimension=8", "method=mps"),
        ("qaoa,alpha=0.5", "tune=cvar"),
        ("qaoa,epsilon=0.1", "start=warm"),
        ("qaoa,layers=2,reps=3", "two names"),
        ("qaoa,factors=1/2", "four numbers"),
        ("qaoa,factors=1/nan/1/1", "four numbers"),
        ("qaoa,factors=1/2/1/1,tune=once", "one of them"),
        ("qaoa,twirling=all", "for fake and ibm"),
        ("descent:sparse", "not a target"),
        ("dwave,num_sweeps=5", "dwave:mock"),
        ("dwave:mock,chain_break=vote", "majority"),
        (dict, "not its class"),
        (3, "not int"),
    ],
)
def test_a_wrong_string_names_its_fault(spec, words):
    with pytest.raises(SpecError, match=words):
        qvrp_backends.get(spec)


@pytest.mark.parametrize(
    ("template", "token"),
    [
        ("dwave,token={}", "hunter2"),
        ("qaoa:ibm,api_key={}", "hunter2"),
        ("dwave:{}", "DEV-" + "0a" * 20),
        ("qaoa:ibm,account={}", "Zq_" * 15),
    ],
)
def test_a_token_in_the_string_is_refused_and_not_repeated(cli, examples, template, token):
    status, out, err = cli("solve", examples / "town.vrp", "-b", template.format(token))
    assert status == 2
    assert "must not hold a token" in err
    assert token not in out + err


def test_a_forced_model_that_is_too_large_is_refused_at_once(cli, examples):
    status, _, err = cli("solve", examples / "town.vrp", "-b", "qaoa", "--pricing-model", "slots")
    assert status == 2
    assert all(words in err for words in ("variables", "at most 24", "--pricing-model"))


@pytest.mark.parametrize("spec", ["qaoa:ibm", "qaoa:fake_guadalupe"])
def test_a_missing_package_is_status_3_with_the_remedy(cli, examples, monkeypatch, spec):
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    for module in ("ibm", "fake"):
        monkeypatch.delitem(sys.modules, f"qvrp_backends.qaoa.{module}", raising=False)
    status, _, err = cli("solve", examples / "town.vrp", "-b", spec)
    assert status == 3
    assert 'pip install "qvrp[ibm]"' in err
    assert f"{spec}: the package qiskit_ibm_runtime is missing" in cli("backends").out


def test_help_and_neal_import_no_vendor_sdk(examples):
    program = """
import sys
from qvrp.cli import main
assert main(["--help"]) == 0 and "dimod" not in sys.modules
assert main(["solve", sys.argv[1], "-b", "sqa"]) == 0 and "dwave.samplers" in sys.modules
print([name for name in sys.modules if name.startswith(("qiskit", "dwave.cloud", "dwave.system"))])
"""
    command = [sys.executable, "-c", program, examples / "town.vrp"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    assert run.stdout.splitlines()[-1] == "[]"


def test_the_listing_tells_options_caps_and_needs(cli):
    status, out, _ = cli("backends")
    assert status == 0
    for words in ("set DWAVE_API_TOKEN", "set QISKIT_IBM_TOKEN", "annealing_time", "200 jobs"):
        assert words in out


def test_the_listing_sees_tokens_and_neither_shows_nor_uses_them(cli, leap, home):
    (home / ".qiskit").mkdir()
    (home / ".qiskit" / "qiskit-ibm.json").write_text('{"lab": {"token": "saved-secret"}}')
    out = cli("backends", "--json").out
    listing = json.loads(out)
    assert set(listing) == {"format_version", "backends", "common_options", "options"}
    needs = {entry["name"]: entry["needs"] for entry in listing["backends"]}
    assert needs["dwave"] is needs["qaoa:ibm"] is needs["none"] is None
    assert (leap.requests, leap.token in out, "saved-secret" in out) == (0, False, False)


def test_the_manual_has_every_option(cli, examples):
    listing = json.loads(cli("backends", "--json").out)
    manual = "".join(
        page.read_text("utf-8") for page in examples.parent.glob("docs/reference/*.md")
    )
    built_in = [listing["options"][name] for name in ("neal", "tabu", "dwave", "qaoa", "random")]
    names = {option["name"] for group in [listing["common_options"], *built_in] for option in group}
    assert {name for name in names if f"`{name}`" not in manual} == set()


def test_packages_whose_private_names_are_called_have_a_ceiling(examples):
    project = tomllib.loads((examples.parent / "pyproject.toml").read_text("utf-8"))["project"]
    lines = [*project["dependencies"], *chain(*project["optional-dependencies"].values())]
    held = {Requirement(line).name for line in lines if "<" in line}
    assert held >= {"dask", "dwave-samplers", "openpyxl", "ortools", "qiskit-ibm-runtime"}
