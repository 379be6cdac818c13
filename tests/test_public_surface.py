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

# The pages beside command-line.md that describe a command.
OWN_PAGES = {"qubo": "exporting.md", "validate": "validating.md", "compare": "comparing.md"}


def words_in(*pages):
    text = " ".join((DOCS / page).read_text(encoding="utf-8") for page in pages)
    return set(re.findall(r"[\w-]+", text))


def test_the_surface_is_as_pinned(fixtures):
    pinned = set((fixtures / "public-surface.txt").read_text(encoding="utf-8").splitlines())
    offered = surface.promises()
    assert not sorted(pinned - offered), "withdrawn or changed, which breaks users' programs"
    assert not sorted(offered - pinned), "new: pin it if it is meant to stay for good"


def test_every_public_name_is_in_the_manual():
    assert not set(qvrp.__all__) - words_in("api.md")
    assert not set(qvrp_backends.__all__) - words_in("backends.md")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_manual(command):
    known = words_in("command-line.md", OWN_PAGES.get(command, "command-line.md"))
    flags = [action.option_strings for action in surface.actions(command) if action.option_strings]
    assert not [spellings for spellings in flags if not known & set(spellings)]


def test_every_key_of_a_result_is_in_the_manual(fixtures):
    result = qvrp.read_result(fixtures / "result-1.json")
    records = qvrp.Result, qvrp.BoundResult, qvrp.CheckResult
    records += type(result.pricing), type(result.separation)
    keys = {key for record in records for key in record.model_fields}
    assert not keys - words_in("command-line.md")
