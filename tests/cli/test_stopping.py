"""A run that is cut short still hands over its routes and a bound."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import qvrp

PATIENCE = 120  # seconds; only a hang takes this long


@pytest.fixture
def too_hard(save):
    rows = np.random.default_rng(0).integers(1, [1000, 1000, 20], (200, 3))
    text = "x,y,demand\n500,500,0\n" + "".join(f"{x},{y},{demand}\n" for x, y, demand in rows)
    return save(text, "hard.csv"), "--capacity", "200"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_and_writes_the_best_routes(cli, too_hard, tmp_path, ending):
    output = tmp_path / "best.sol"
    child = subprocess.Popen(
        [sys.executable, "-m", "qvrp", "solve", *too_hard, "--json", "-o", output],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell starts background jobs, such as this suite in CI, with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        deadline = time.monotonic() + PATIENCE
        while not output.exists() and child.poll() is None and time.monotonic() < deadline:
            time.sleep(0.02)
        assert cli("check", *too_hard, output).status == 0  # whole while the solve still runs
        child.send_signal(ending)
        out, err = child.communicate(timeout=PATIENCE)
    finally:
        child.kill()
        child.wait()

    assert child.returncode == 130 and "Traceback" not in err
    result = json.loads(out)
    assert (result["status"], result["stopped"]) == ("feasible", "interrupted")
    assert 0 < result["lower_bound"] < result["cost"]
    assert qvrp.read_solution(output) == qvrp.Solution(routes=result["routes"], cost=result["cost"])
    assert {path.name for path in tmp_path.iterdir()} == {"hard.csv", "best.sol"}


def test_the_time_limit_gives_routes_that_are_not_called_optimal(too_hard):
    command = [sys.executable, "-m", "qvrp", "solve", *too_hard, "--time-limit", "1"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0
    assert "Stopped at the time limit" in run.stdout and "not proven" in run.stdout
    assert "Route #1" in run.stdout and "optimal" not in run.stdout
