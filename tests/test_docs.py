"""The README and the manual: their Python runs, their commands parse and their links lead on."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from qvrp.cli import build_parser
from tests.offline import no_accounts  # noqa: F401

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    """Each block is padded, so that a traceback gives the line of the page."""
    text = PAGES[page]
    return [
        "\n" * text.count("\n", 0, block.start(2)) + block[2]
        for block in BLOCK.finditer(text)
        if block[1] in languages
    ]


@pytest.mark.usefixtures("no_accounts")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_python_of_a_page_runs_from_top_to_bottom(page, examples, tmp_path, monkeypatch):
    for folder in (tmp_path, tmp_path / "examples"):  # as from examples/, or from the checkout
        shutil.copytree(examples, folder, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, ROOT / page, "exec"), names)


@pytest.mark.parametrize("page", PAGES)
def test_commands_use_real_flags(page):
    script = "".join(blocks(page, "sh", "bash", "console")).replace("\\\n", " ")
    for line in re.findall(r"^(?:\$ )?\S*\bqvrp ([a-z][^|>;&\n]*)", script, re.MULTILINE):
        words = shlex.split(line, comments=True)
        assert build_parser(words[0]).parse_args(words).command == words[0]


def anchors(text):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", PAGES[page]))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), (name, anchor)
    for image in re.findall(r'<img src="(?!https?:)([^"]+)"', prose):
        assert ((ROOT / page).parent / image).exists(), image
