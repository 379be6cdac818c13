"""What ``solve`` and ``bound`` print and write."""

import json
import re

import pytest

import qvrp
from qvrp.cli import outputs
from qvrp.search import api
from tests.formats.samples import SOL, STOPS, VRPLIB
from tests.oracles import exhaustive_optimum


@pytest.fixture
def box(save):
    return save(VRPLIB, "box.vrp")


def test_the_summary_names_stops_proof_and_sampler(cli, examples):
    path, roads = examples / "town.csv", examples / "town-roads.csv"
    status, out, err = cli("solve", path, "--capacity", 20, "--matrix", roads)
    optimum = exhaustive_optimum(qvrp.read(path, capacity=20, matrix=roads))
    assert status == 0
    assert f"Cost {optimum:.0f} with 3 routes, proven optimal" in out
    assert re.search(r"Route #\d: Depot -> .*Café -> .*Depot", out)
    assert re.search(r"Pricing: +neal \(classical\)", out)
    assert "lower bound" in err and "0.00%" in err.splitlines()[-1]


def test_json_is_alone_on_standard_output_and_reads_back(cli, box, save):
    status, out, err = cli("solve", box, "--json", "--quiet", "-b", "none", "--seed", 5)
    assert (status, err) == (0, "")
    result = qvrp.read_result(save(out))
    assert (result.status, result.cost, result.lower_bound, result.gap) == ("optimal", 18, 18, 0)
    assert (result.backend, result.seed) == ("none", 5)
    assert cli("check", box, save(out)).status == 0


def test_another_route_count_than_the_name_earns_a_hint(cli, save):
    path = save(VRPLIB.replace("box", "B-n4-k3"))
    assert "--vehicles 3 --min-vehicles 3" in cli("solve", path, "-b", "none").out
    out = cli("solve", path, "-b", "none", "--min-vehicles", 3).out
    assert "Cost 24" in out and "Hint" not in out


def test_an_infeasible_instance_says_why_and_spares_the_output(cli, box, save):
    kept = save(SOL, "kept.sol")
    status, out, err = cli("solve", box, "--vehicles", 1, "-o", kept)
    assert status == 1
    assert re.search(r"Infeasible: .*total demand.* 9", out)
    assert "was not written" in err and kept.read_text() == SOL


def test_bound(cli, box):
    # Half of each pair of customers costs 18, as do the best routes.
    status, out, _ = cli("bound", box, "--json", "--cuts", "capacity")
    assert (status, json.loads(out)["lower_bound"]) == (0, pytest.approx(18))
    assert "the optimum of the root LP" in cli("bound", box, "-b", "none").out
    assert cli("bound", box, "--vehicles", 1).status == 1


def test_each_incumbent_is_written_as_it_comes(cli, box, save, monkeypatch):
    """The run resumes from the very file that it then improves."""
    path, costs = save("Route #1: 1\nRoute #2: 2\nRoute #3: 3", "x.sol"), []

    def write(path, content, instance):
        qvrp.write(path, content, instance=instance)
        costs.append(qvrp.read_solution(path).cost)

    monkeypatch.setattr(outputs, "write", write)
    assert cli("solve", box, "-b", "none", "--initial", path, "-o", path).status == 0
    assert (costs[0], costs[-2:]) == (24, [18, 18])
    assert costs == sorted(costs, reverse=True)
    assert cli("check", box, path).status == 0


def test_unsound_initial_routes_are_refused(cli, box, save):
    status, _, err = cli("solve", box, "--initial", save("Route #1: 1 2", "x.sol"))
    assert status == 2 and "x.sol is no solution" in err and "customer 3" in err


@pytest.mark.parametrize(
    ("flag", "name", "cause"),
    [
        ("-o", "nowhere/x.sol", "there is no folder"),
        ("-o", ".", "it is a folder"),
        ("-o", "input.txt", "overwrite the input"),
        ("-o", "x.xlsx", ".sol, .csv, .geojson or .json"),
        ("-o", "x.geojson", "latitude"),
        ("--checkpoint", "input.txt", "a file of its own"),
        ("--checkpoint", "nowhere/x", "there is no folder"),
        ("-o", "x" * 300, "too long"),
        ("--plot", "nowhere/x.png", "there is no folder"),
        ("--plot", "x.bmp", ".png, .svg or .pdf"),
    ],
    ids=range(10),
)
def test_output_paths_are_checked_first(cli, save, tmp_path, monkeypatch, flag, name, cause):
    monkeypatch.setattr(api, "solve", lambda *_, **__: pytest.fail("the solve began"))
    status, _, err = cli("solve", save(VRPLIB), flag, tmp_path / name)
    assert status == 2 and cause in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [VRPLIB]


def test_an_output_that_fails_later_does_not_cost_the_routes(cli, box, tmp_path, monkeypatch):
    def full(*_, **__):
        raise qvrp.InputError("the disk is full")

    monkeypatch.setattr(outputs, "write", full)
    status, out, err = cli("solve", box, "-b", "none", "-o", tmp_path / "x.sol")
    assert status == 2 and "Cost 18" in out
    assert "the solve goes on" in err and "error: the disk is full" in err


def test_both_plots_are_drawn_and_names_stay_text(cli, save, tmp_path):
    stops = save(STOPS.replace("Mill", "$\\frac{<b>$ \x1b[2J 東"))
    status, out, _ = cli("solve", stops, "--capacity", 7, "--plot", tmp_path / "x.png")
    assert status == 0 and "\x1b" not in out
    for name in ("x.png", "x-progress.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_a_checkpoint_is_no_other_file_of_the_run(cli, box, tmp_path):
    for flag, name, same in [("-o", "x.sol", "./x.sol"), ("--plot", "x.png", "x-progress.png")]:
        status, _, err = cli(
            "solve", box, flag, tmp_path / name, "--checkpoint", f"{tmp_path}/{same}"
        )
        assert status == 2 and "a file of its own" in err


def test_every_output_of_a_fleet_is_checked_and_resumed_from(cli, fixtures, tmp_path):
    path = fixtures / "instance-2.json"
    files = [tmp_path / f"x.{suffix}" for suffix in ("sol", "json", "csv", "geojson")]
    assert cli("solve", path, "-b", "none", *(f"-o{file}" for file in files)).status == 0
    result = qvrp.read_result(files[1])
    for file in files:
        verdict = qvrp.check(qvrp.read(path), file)
        assert verdict.ok and verdict.route_vehicles == result.route_vehicles
        assert cli("solve", path, "-b", "none", "--initial", file).status == 0
