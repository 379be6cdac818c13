"""Names, arguments, flags and JSON keys can be added, and never withdrawn.

To pin an addition: ``python -m tests.surface > tests/fixtures/public-surface.txt``. The difference
must show new lines only.
"""

import re
from pathlib import Path

import pytest

import qvrp
import qvrp_backends
from qvrp.cli import COMMANDS
from tests import surface

DOCS = Path(__file__).parents[1] / "docs"


@pytest.fixture(scope="module")
def manual():
    """The words of all guides and reference pages, so that a page can be split or renamed."""
    pages = [page for part in ("guides", "reference") for page in (DOCS / part).rglob("*.md")]
    text = " ".join(page.read_text(encoding="utf-8") for page in pages)
    return set(re.findall(r"[\w-]+", text))


def test_the_surface_is_as_pinned(fixtures):
    pinned = set((fixtures / "public-surface.txt").read_text(encoding="utf-8").splitlines())
    offered = surface.promises()
    assert not sorted(pinned - offered), "withdrawn or changed, which breaks users' programs"
    assert not sorted(offered - pinned), "new: pin it if it is meant to stay for good"


def test_every_public_name_is_in_the_manual(manual):
    assert not set(qvrp.__all__) - manual
    assert not set(qvrp_backends.__all__) - manual


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_manual(command, manual):
    flags = [action.option_strings for action in surface.actions(command) if action.option_strings]
    assert not [spellings for spellings in flags if not manual & set(spellings)]


def test_every_key_of_a_result_is_in_the_manual(fixtures, manual):
    result = qvrp.read_result(fixtures / "result-1.json")
    records = qvrp.Result, qvrp.BoundResult, qvrp.CheckResult
    records += type(result.pricing), type(result.separation)
    keys = {key for record in records for key in record.model_fields}
    assert not keys - manual
