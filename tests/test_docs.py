"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import workbench
from workbench.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S)


def test_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert workbench.load("solved.json") == names["result"].design
    assert (tmp_path / "codes.csv").read_text().count("attenuator,") == 16


@pytest.mark.thorough
def test_command_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks("commands.md", "sh")).replace("--seconds 3", "--generations 30").splitlines()
    assert [main(shlex.split(line)[1:]) for line in lines] == [0] * 5


@pytest.mark.thorough
@pytest.mark.parametrize("script", sorted((ROOT / "docs" / "examples").glob("*.py")), ids=lambda script: script.name)
def test_example_scripts(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(script))
    assert not names["book"].flagged if "book" in names else names["result"].evaluation.meets_spec
    assert [path for path in tmp_path.glob("*.csv") if "phase_shifter," in path.read_text("utf-8")]
    assert f"(examples/{script.name})" in (ROOT / "docs" / "python.md").read_text("utf-8")


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in workbench.__all__ if f"`{name}" not in page] == ["__version__"]
    assert all(getattr(workbench, name) for name in workbench.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], anchor
