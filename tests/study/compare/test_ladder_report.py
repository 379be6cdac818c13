"""The opening of a report, from a stored study of the second format with a hostile name."""

import csv
import re
import shutil

import pytest

from qvrp.report.comparison.api import report_again
from qvrp.report.comparison.ladder.board import reverse
from qvrp.report.comparison.ladder.headline import headline
from tests.study.compare.test_report import SCRIPT, Page


@pytest.fixture(scope="module")
def study(fixtures, tmp_path_factory):
    return report_again(shutil.copytree(fixtures / "study-v2", tmp_path_factory.mktemp("s") / "s"))


def duel(study):
    return next(one for one in study.matchups if (one.variables, one.second) == (9, SCRIPT))


def test_every_stored_run_is_read(study):
    assert {row.status for row in study.rows} == {"ok"}
    assert {row.experiment for row in study.rows} == {"ladder", "heuristics-off"}
    for name, entries in (("ladder", study.ladder), ("matchups", study.matchups)):
        with open(study.settings.out / f"{name}.csv", encoding="utf-8", newline="") as file:
            assert len(list(csv.DictReader(file))) == len(entries) > 0


def test_terminal_page_and_notebook_open_with_the_winner_and_keep_names_as_text(study, tmp_path):
    assert duel(study).finding == "first"
    (tmp_path / "cell.html").write_text(study._repr_html_(), "utf-8")
    pages = [Page(study.settings.out / "report.html"), Page(tmp_path / "cell.html")]
    for text in (str(study), *(page.text.split("Comparison of back ends")[-1] for page in pages)):
        opening = " ".join(text.split())[:900]
        assert "The strongest control is" in opening
        told = re.search(
            rf"neal hits the best answer (\S+) times .* as {re.escape(SCRIPT)}", opening
        )
        assert float(told[1]) == pytest.approx(duel(study).ratio, rel=0.05)
    assert not re.search(r"[1-9]\d*\.\d{4}|\.0*[1-9]\d{3}", str(study))
    for page in pages:
        assert "img" in page.tags and "script" not in page.tags


def test_the_winner_does_not_depend_on_the_order_of_the_back_ends(study):
    turned = [reverse(one) if one.second == SCRIPT else one for one in study.matchups]
    other = study.model_copy(update={"matchups": turned, "ladder": study.ladder[::-1]})
    assert headline(other)[1] == headline(study)[1]


def test_beating_all_controls_but_one_is_not_called_beating_them(study):
    def told(spared):
        findings = [
            one.model_copy(update={"finding": "undecided" if one.second == spared else "first"})
            for one in study.matchups
        ]
        return headline(study.model_copy(update={"matchups": findings}))[0]

    assert "beats every control on all" in told(None)
    assert "beats every control on all" not in told("random:descent")
