"""What stands behind a tab."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout, QWidget

Build = Callable[[], QWidget]


class Page(QWidget):
    """It builds its panel when that is first seen or asked for. Most are out of sight at the start."""

    def __init__(self, build: Build) -> None:
        super().__init__()
        self._build, self._column = build, QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._stand_in: tuple[Build, Callable[[], bool]] | None = None
        self._panels: dict[Build, QWidget] = {}

    @property
    def panel(self) -> QWidget:
        build = self._stand_in[0] if self._stand_in and self._stand_in[1]() else self._build
        if build not in self._panels:
            panel = self._panels[build] = build()
            panel.hide()
            self._column.addWidget(panel)
        return self._panels[build]

    def set_stand_in(self, build: Build, applies: Callable[[], bool]) -> None:
        """Another panel, for the designs to which it applies. Call `choose_panel` whenever that may have changed."""
        self._stand_in = build, applies
        self.choose_panel()

    def choose_panel(self) -> None:
        shown = [panel for panel in self._panels.values() if not panel.isHidden()]
        if shown and shown != [self.panel]:
            for panel in shown:
                panel.hide()
            self.panel.show()

    def set_seen(self, is_seen: bool) -> None:
        """Qt only moves a dock behind another tab out of sight, where its panel would go on redrawing."""
        for panel in [self.panel] if is_seen else self._panels.values():
            panel.setVisible(is_seen)
