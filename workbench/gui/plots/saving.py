"""Save any pyqtgraph plot as PNG or SVG, and its numbers as CSV."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from workbench.exchange.files import write_atomically
from workbench.exchange.tables.csv_text import Row, csv_text, marked
from workbench.gui.plots.sketch import Sketch
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_save, file_stem

_PNG_PIXELS_PER_POINT = 2
_FOR_EXCEL = "CSV for Excel"
_TABLES = {"CSV table": ".csv", _FOR_EXCEL: ".csv"}


def ask_to_save_plot(
    workspace: Workspace,
    plot: Any,
    name: str,
    rows: Callable[[], Iterable[Row]] | None = None,
    vector: bool = True,
    prepare: Callable[[], None] | None = None,
) -> None:
    """`rows` gives the numbers for CSV. `prepare` is called before anything is read from the plot."""
    kinds = {"PNG picture": ".png"} | ({"SVG drawing": ".svg"} if vector else {}) | (_TABLES if rows else {})

    def save(path: Path, kind: str) -> None:
        if prepare:
            prepare()
        table = rows() if rows and kinds[kind] == ".csv" else None
        picture = b"" if table is not None else svg_bytes(plot) if kinds[kind] == ".svg" else png_bytes(plot)
        workspace.folder = path.parent
        workspace.jobs.start(
            lambda: write_atomically(path, picture if table is None else marked(csv_text(table), kind == _FOR_EXCEL)),
            lambda _: workspace.notify(f"Saved {path}"),
        )

    suggested = workspace.folder / file_stem(f"{workspace.shown.name} {name}")
    ask_path_to_save(plot.window(), "Save Plot", suggested, kinds, save)


def png_bytes(plot: Any) -> bytes:
    image, buffer = QImage(plot.viewport().size() * _PNG_PIXELS_PER_POINT, QImage.Format.Format_RGB32), QBuffer()
    _paint(plot, image, QRectF(image.rect()))
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def svg_bytes(plot: Any) -> bytes:
    # pyqtgraph's own SVG exporter fails on any plot, and Qt's default, SVG Tiny, cannot clip.
    drawing, buffer = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), QBuffer()
    drawing.setOutputDevice(buffer)
    drawing.setSize(plot.viewport().size())
    drawing.setViewBox(plot.viewport().rect())
    drawing.setResolution(plot.logicalDpiX())
    drawing.setTitle(plot.accessibleName())
    _paint(plot, drawing, QRectF(plot.viewport().rect()))
    return bytes(buffer.data().data())


def _paint(plot: Any, device: Any, target: QRectF) -> None:
    def set_exporting(exporting: bool) -> None:
        for item in plot.scene().items():
            if isinstance(item, Sketch):
                item.is_exporting = exporting
            elif hasattr(item, "setExportMode"):
                item.setExportMode(exporting, {"antialias": True})

    set_exporting(True)
    try:
        with QPainter(device) as painter:
            painter.fillRect(target, plot.backgroundBrush())
            plot.scene().prepareForPaint()
            plot.scene().render(painter, target, plot.mapToScene(plot.viewport().rect()).boundingRect())
    finally:
        set_exporting(False)
