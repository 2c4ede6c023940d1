"""The live link: the beam on screen, sent to a serial port."""

from workbench.gui.link.live_link import LiveLink
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    link = LiveLink(window, window.workspace)
    tip = "Send the current beam's codes to a serial port"
    window.commands.add("Beams", "Live &Link…", lambda: _show_dialog(window, link), tip=tip)
    window.statusBar().addPermanentWidget(link.indicator)
    link.indicator.hide()
    window.closing.connect(link.finish)


def _show_dialog(window: MainWindow, link: LiveLink) -> None:
    from workbench.gui.link.link_dialog import LinkDialog

    dialog = window.findChild(LinkDialog) or LinkDialog(window, link)
    dialog.show()
    dialog.raise_()
