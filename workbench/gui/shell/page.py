"""What stands behind a tab."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout, QWidget


class Page(QWidget):
    """It builds its panel when that is first seen or asked for. Most are out of sight at the start."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build, self._column = build, QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._panel: QWidget | None = None

    @property
    def panel(self) -> QWidget:
        if self._panel is None:
            self._panel = self._build()
            self._panel.hide()
            self._column.addWidget(self._panel)
        return self._panel

    def set_seen(self, is_seen: bool) -> None:
        """Qt only moves a dock behind another tab out of sight, where its panel would go on redrawing."""
        if is_seen or self._panel is not None:
            self.panel.setVisible(is_seen)
