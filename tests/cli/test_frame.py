"""Exit statuses, messages and start-up of the program as a whole."""

import subprocess
import sys

import pytest

import qvrp
from qvrp.cli import COMMANDS


def test_version(cli):
    assert cli("--version") == (0, f"qvrp {qvrp.__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    assert command in cli().out
    status, out, _ = cli(command, "--help")
    assert status == 0 and out.startswith(f"usage: qvrp {command}")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--time-limit 0", "not a number above 0"),
        ("--time-limit nan", "not a number above 0"),
        ("--vehicles 2.5", "not a whole number"),
        ("--seed -1", "not a whole number"),
        ("--penalty soft", "nor paper or tight"),
        ("--time 5", "unrecognized"),
        ("--vehicles 4 --min-vehicles 5", "contradicts"),
        ("--capacity 8", "customer 4 has demand 9"),
        ("-b nael", "neal"),
        ("-b neal,num_raeds=5", "num_reads"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "bound"])
def test_bad_usage_is_status_2(cli, examples, command, flags, cause):
    status, out, err = cli(command, examples / "town.vrp", *flags.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_a_back_end_that_cannot_start_is_status_3(cli, examples, monkeypatch):
    import qvrp_backends

    def unavailable(spec):
        raise qvrp_backends.UnavailableError("the device is switched off")

    monkeypatch.setattr(qvrp_backends, "get", unavailable)
    assert cli("solve", examples / "town.vrp", "-b", "tabu") == (
        3,
        "",
        "qvrp: error: the device is switched off\n",
    )


def packages_loaded_by(*words):
    script = (
        "import sys; from qvrp.cli import main; main(sys.argv[1:]); "
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, text=True, check=True
    )
    return set(run.stdout.splitlines()[-1].split())


def test_start_up_loads_only_what_the_command_needs(examples):
    assert not packages_loaded_by("solve", "--help") & {"numpy", "pydantic"}
    assert not packages_loaded_by("solve", "missing.vrp") & {"numba", "ortools"}
    loaded = packages_loaded_by("solve", examples / "town.vrp", "-b", "none", "--json")
    assert "llvmlite" in loaded and "highspy" not in loaded
    assert not loaded & {"dimod", "dwave", "matplotlib", "ortools", "pandas", "pyvrp", "qiskit"}
