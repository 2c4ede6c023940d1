"""Follow: the window solves again as the user drags the aim, a limit or a region."""

from workbench.gui.follow.following import Following
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    following = Following(window.workspace)
    action = window.commands.add(
        "Run",
        "&Follow",
        lambda: following.turn(action.isChecked()),
        "F6",
        "Solve again by itself whenever the aim, a limit or a region changes",
        "follow",
        applies=lambda design: design.placement is None and design.feed.controls(),
    )
    action.setCheckable(True)
    window.finished.connect(lambda: following.turn(False))
