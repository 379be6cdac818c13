"""The progress table, the summary and the plots say what the result says."""

import numpy as np
import pytest

import qvrp
from qvrp.report.layout import estimate_positions
from qvrp.report.progress import ProgressTable
from qvrp.report.run_plots import progress_figure, routes_figure
from qvrp.report.summary import solve_summary
from qvrp.report.wording import percent


@pytest.fixture
def run(fixtures):
    return qvrp.read(fixtures / "instance-1.json"), qvrp.read_result(fixtures / "result-1.json")


def test_the_table_stays_calm_but_shows_the_closed_gap():
    rows = []
    table = ProgressTable(rows.append)
    for step in range(1, 10_001):
        moment = {"seconds": step / 100, "nodes": step, "open_nodes": 0}
        table(qvrp.Progress(lower_bound=step, cost=10_000, gap=1 - step / 10_000, **moment))
    assert 10 < len(rows) < 50
    assert rows[-1].split()[:4] == ["100.0", "10000", "10000", "0.00%"]


def test_an_open_gap_never_reads_as_zero():
    assert percent(1e-9) == "<0.01%"


def test_a_simulated_back_end_is_called_so(run):
    instance, result = run
    pricing = result.pricing.model_copy(update={"backend": "qaoa", "backend_kind": "simulated"})
    result = result.model_copy(update={"pricing": pricing})
    assert "qaoa (simulated" in solve_summary(instance, result)
    for figure in (routes_figure(instance, result), progress_figure(result)):
        assert "qaoa (simulated)" in figure.axes[0].get_title()


def test_the_plots_show_the_routes_and_end_at_the_result(run):
    instance, result = run
    lines = [line for line in routes_figure(*run).axes[0].lines if line.get_label()[0] == "#"]
    assert [line.get_xydata().tolist() for line in lines] == [
        instance.coordinates[list(route)].tolist() for route in result.routes
    ]
    ends = {
        line.get_label(): line.get_ydata()[-1] for line in progress_figure(result).axes[0].lines
    }
    assert ends == {"incumbent": result.cost, "lower bound": result.lower_bound}


@pytest.mark.parametrize("nodes", [2, 3, 400])
def test_positions_are_recovered_from_plane_distances(nodes):
    def distances(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    given = distances(np.random.default_rng(nodes).uniform(0, 100, (nodes, 2)))
    assert np.allclose(distances(estimate_positions(given)), given)
