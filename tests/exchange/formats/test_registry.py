import runpy
from pathlib import Path

DOCS = Path(__file__).parents[3] / "docs"


def test_the_manuals_tables_follow_the_registry():
    page = (DOCS / "files.md").read_text("utf-8")
    rewritten = runpy.run_path(str(DOCS / "make_format_tables.py"))["with_tables"](page)
    assert rewritten == page, "run docs/make_format_tables.py"
