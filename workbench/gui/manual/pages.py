"""The manual's pages as HTML. They are the README and docs/, which a wheel or a bundle carries inside the package."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt

from workbench.exchange.files import read_text
from workbench.model.resources import RESOURCES

_SHIPPED = RESOURCES.parent / "manual"
ROOT = _SHIPPED if _SHIPPED.is_dir() else RESOURCES.parent


@dataclass(frozen=True)
class ManualPage:
    path: Path
    text: str

    @property
    def title(self) -> str:
        return self.text.partition("\n")[0].lstrip("# ").replace("`", "")

    def html(self) -> str:
        """Each heading has the anchor that GitHub would give it."""
        parser = MarkdownIt("commonmark", {"html": False}).enable("table")
        tokens = parser.parse(self.text)
        for opening, heading in pairwise(tokens):
            if opening.type == "heading_open":
                opening.attrSet("id", re.sub(r"[^\w -]", "", heading.content).lower().replace(" ", "-"))
        html: str = parser.renderer.render(tokens, parser.options, {})
        return html.replace("\n</code></pre>", "</code></pre>")


@cache
def pages() -> dict[str, ManualPage]:
    """By the stem of its file: the README, then the pages in the order of its table, then any others."""
    readme = ManualPage(ROOT / "README.md", read_text(ROOT / "README.md"))
    listed = re.findall(r"\]\(docs/([\w-]+)\.md\)", readme.text[readme.text.find("\n## Manual") :])
    found = {path.stem: ManualPage(path, read_text(path)) for path in sorted((ROOT / "docs").glob("*.md"))}
    return {"README": readme} | {name: found[name] for name in [*listed, *found] if name in found}
