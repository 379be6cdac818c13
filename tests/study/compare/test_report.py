"""The outputs of a stored study of the first format, whose instances have hostile names."""

import base64
import csv
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from qvrp.report.comparison.api import report_again
from qvrp.report.comparison.figures import FIGURES
from qvrp.report.comparison.files import format_csv
from qvrp.report.comparison.terminal import comparison_summary

SCRIPT = "<script>alert(1)</script>"
OLD_FIGURES = {name for name, plot in FIGURES.items() if plot.experiment != "heuristics-off"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def study(fixtures, tmp_path_factory):
    return report_again(shutil.copytree(fixtures / "study-v1", tmp_path_factory.mktemp("s") / "s"))


def test_every_stored_run_is_read(study):
    assert [row.status for row in study.rows] == ["ok"] * len(study.rows) != []
    assert {instance.optimum_source for instance in study.instances} == {"solve"}


def test_the_page_keeps_names_as_text_and_needs_no_other_file(study):
    page = Page(study.settings.out / "report.html")
    assert SCRIPT in page.text and not page.tags & {"script", "link", "iframe"}
    assert all(link.startswith(("#", "data:")) for link in page.links)
    embedded = {base64.b64decode(link.partition(",")[2]) for link in page.links if link[0] != "#"}
    saved = {path.stem: path.read_bytes() for path in study.settings.out.glob("figures/*.svg")}
    assert embedded == set(saved.values()) and saved.keys() == OLD_FIGURES
    for svg in embedded:
        assert not [node for node in ElementTree.fromstring(svg).iter() if "script" in node.tag]


def test_the_page_and_the_terminal_say_what_is_simulated_and_what_is_not_shown(study):
    for text in (Page(study.settings.out / "report.html").text, comparison_summary(study)):
        text = " ".join(text.split())
        assert "Simulated on a classical computer: qaoa:aer" in text
        assert "(simulated) cannot be told from the control" in text


def test_the_csv_has_a_line_for_each_run_and_no_formula(study):
    with open(study.settings.out / "results.csv", encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    assert len(lines) == len(study.rows)
    assert {line["instance"] for line in lines} == {SCRIPT, "'=1+1"}
    for line in lines:
        assert line["simulated"] == str(line["backend"].startswith("qaoa")).lower()
        if line["role"] == "backend":
            assert line["model"] and line["variables"] and line["samples"]


@pytest.mark.parametrize(
    ("name", "cell"),
    [("-1", "'-1"), ("@A1", "'@A1"), ("\t+1", "' +1"), ("a;=1", "a;'=1"), ("a\n=1", "a =1")],
)
def test_other_formulas_stay_text_and_numbers_stay_numbers(study, name, cell):
    row = study.rows[0].model_copy(update={"instance": name, "saved_share": -0.5})
    (line,) = csv.DictReader(format_csv(study.model_copy(update={"rows": [row]})).splitlines())
    assert (line["instance"], line["saved_share"]) == (cell, "-0.5")
