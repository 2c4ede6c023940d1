import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument

from workbench.gui.manual import PAGES, page_for
from workbench.gui.manual.pages import ROOT, pages
from workbench.gui.manual.viewer import ManualViewer


def test_every_place_that_f1_names_is_in_the_manual():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "workbench" / "gui").rglob("*.py"))
    places = [*PAGES.values(), *re.findall(r'^ +manual_page = "(.*)"', sources, re.M)]
    parts = [place.partition("#") for place in places]
    assert [(name, part) for name, _, part in parts if name not in pages()] == []
    assert [(name, part) for name, _, part in parts if part and f'id="{part}"' not in pages()[name].html()] == []
    assert [kind for kind in PAGES if f"class {kind}(" not in sources] == []


def test_every_menu_path_in_the_manual_exists(user):
    text = " ".join(" ".join(page.text for page in pages().values()).split())
    paths = set(re.findall(r"\*\*((?:File|Edit|View|Beams|Run|Tools|Help) → .*?)\*\*", text))
    assert len(paths) > 15 and not re.search(r"(File|Edit|Beams|Tools) [>▸›] ", text)
    for path in paths:
        menu = user.window.menuBar()
        for title in path.split(" → "):
            actions = {action.text().replace("&", ""): action for action in menu.actions()}
            assert title in actions, path
            menu = actions[title].menu()


def test_f1_opens_the_page_of_the_panel_or_dialog_in_use(user):
    assert all(page_for(user.window.panel(title)) != "window" for title in user.window.docks)
    user.panel("Figures").setFocus()
    user.press("F1")
    viewer = user.window.findChild(ManualViewer)
    assert viewer.isVisible() and viewer.page_name == "definitions" and viewer.text.verticalScrollBar().value() > 0
    viewer.close()
    user.command("Parts")
    user.dialog().activateWindow()
    user.settle()
    user.press("F1", user.dialog().focusWidget())
    assert user.dialog().findChild(ManualViewer).page_name == "hardware"


def test_links_pictures_and_the_search(user):
    user.command("Manual")
    viewer = user.window.findChild(ManualViewer)
    viewer.text.anchorClicked.emit(QUrl("docs/window.md#keys"))
    assert viewer.contents.currentItem().text() == "The window"
    assert viewer.text.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("images/window.png")).width()
    viewer.text.anchorClicked.emit(QUrl("../LICENSE"))
    viewer.text.backward()
    assert viewer.page_name == "README"
    viewer.search.setText("lint-imports")
    assert viewer.text.textCursor().selectedText() == "lint-imports"
    assert viewer.contents.isRowHidden(list(pages()).index("guide-panel"))
