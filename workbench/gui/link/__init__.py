"""The live link: the beam on screen, sent to a serial port."""

from workbench.gui.link.live_link import LiveLink
from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    link = LiveLink(window, window.workspace)
    tip = "Send the current beam's codes to a serial port"
    add_tool(window, "Beams", "Live &Link…", "link.link_dialog:LinkDialog", tip)
    window.statusBar().addPermanentWidget(link.indicator)
    link.indicator.hide()
    window.closing.connect(link.finish)
