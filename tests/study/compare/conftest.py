import pytest

from qvrp.report.comparison import files
from qvrp.study.compare import api
from qvrp.study.compare.experiments.execute import execute


class InlinePool:
    """Spares a test the start of a process, and shows it which runs were made."""

    def __init__(self):
        self.made = []

    def run(self, tasks):
        for task in tasks:
            self.made.append(task.identity)
            yield execute(task)

    def close(self):
        pass


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(files, "draw_figures", lambda comparison: {})


@pytest.fixture
def made(monkeypatch, no_figures):
    """Studies run in this process. The identities of the runs that went to the pool."""
    pool = InlinePool()
    monkeypatch.setattr(api, "LocalPool", lambda jobs: pool)
    return pool.made
