"""Line icons, drawn in the colour of the text around them."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from workbench.model.resources import RESOURCES


@cache
def icon(name: str, colour: str = "#000000") -> QIcon:
    drawing = (RESOURCES / "icons" / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    renderer, made = QSvgRenderer(QByteArray(drawing)), QIcon()
    for size in (32, 64, 256) if name == "array-workbench" else (18, 36, 54):
        # The style's own disabled icon is as bright as the plain one in the dark theme.
        for mode, opacity in (QIcon.Mode.Normal, 1), (QIcon.Mode.Disabled, 0.3):
            pixmap = QPixmap(size, size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setOpacity(opacity)
                renderer.render(painter)
            made.addPixmap(pixmap, mode)
    return made
