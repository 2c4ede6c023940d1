"""What an import would give: the layout, each port on its element, or an element's principal cuts."""

import numpy as np
from PySide6.QtGui import QColor

from workbench.exchange.importing import Imported
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.dots import DotStyle
from workbench.gui.plots.sketch import DASHED, SOLID
from workbench.gui.theme import Theme, blended
from workbench.model.design import Design
from workbench.model.elements.element import Element
from workbench.model.elements.port_data import PortData
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.layout_warnings import typical_gap_wl
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg

_SHADES = 8
_FLOOR_DB = -30
_MOST_LETTERS_ACROSS, _MOST_NUMBERS_ACROSS, _MOST_LABELS = 40, 16.5, 100  # that can be read


class ImportPreview(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__("Preview", theme)
        self.show_grid()
        self.show_nothing("Reading…")

    def show_nothing(self, why: str) -> None:
        self.sketch.clear()
        self.sketch.veil(why)

    def show_import(self, imported: Imported, beam: int) -> None:
        self.sketch.clear()
        self.view.setAspectLocked(imported.taken != "element")
        if imported.taken == "element":
            self._draw_element(imported.design.element)
        elif imported.taken in ("ports", "s-parameters") and (coupling := imported.design.coupling):
            ports = coupling.patterns if imported.taken == "ports" else coupling.scattering
            assert ports
            self._draw_ports(ports)
        else:
            self._draw_layout(imported.design, beam)
        self.go_home()

    def _draw_layout(self, design: Design, beam: int) -> None:
        """The weaker an element, the paler."""
        theme, xy_wl, strength = self.sketch.theme, design.layout.xy_wl, np.abs(design.weights[beam])
        reach_wl = 0.56 * np.ptp(xy_wl, axis=0).max() + 0.25
        diameter_wl = min(0.7 * typical_gap_wl(xy_wl), reach_wl / 10)
        shade = np.ceil(_SHADES * strength / max(strength.max(), 1e-300) - 1e-9)
        self.sketch.dots(xy_wl[shade <= 0], diameter_wl, DotStyle(rim=QColor(theme.muted).rgba()))
        for step in range(1, _SHADES + 1):
            colour = blended(theme.accent, theme.surface, 0.15 + 0.85 * step / _SHADES)
            self.sketch.dots(xy_wl[shade == step], diameter_wl, DotStyle(colour.rgba()))
        self.sketch.text(xy_wl[0, 0], xy_wl[0, 1] + diameter_wl / 2, "1", theme.text, (0, 1))
        x_wl, y_wl = ((xy_wl.min(axis=0) + xy_wl.max(axis=0)) / 2).tolist()
        self.set_axis_titles("x (λ)", "y (λ)")
        self.set_home((x_wl - reach_wl, x_wl + reach_wl), (y_wl - reach_wl, y_wl + reach_wl))

    def _draw_ports(self, ports: PortData) -> None:
        """Each on its element, with a line through them in the files' order."""
        theme, xyz_wl = self.sketch.theme, ports.positions_wl
        axes = np.sort(np.argsort(-np.ptp(xyz_wl, axis=0), kind="stable")[:2])
        xy_wl, in_order = xyz_wl[:, axes], np.argsort(ports.numbers)
        pitch_wl = typical_gap_wl(xy_wl) or 0.5
        self.sketch.line(xy_wl[in_order, 0], xy_wl[in_order, 1], blended(theme.accent, theme.surface, 0.35), 1.2)
        self.sketch.dots(xy_wl, 0.22 * pitch_wl, DotStyle(QColor(theme.accent).rgba()))
        across = np.ptp(xy_wl, axis=0).max() / pitch_wl + 1
        has_names = 0 < across * max(map(len, ports.port_names), default=0) <= _MOST_LETTERS_ACROSS
        labels = ports.port_names if has_names else ports.numbers
        for element in (
            in_order if across <= _MOST_NUMBERS_ACROSS and ports.ports <= _MOST_LABELS else in_order[[0, -1]]
        ):
            x_wl, y_wl = xy_wl[element].tolist()
            self.sketch.text(x_wl, y_wl + 0.08 * pitch_wl, str(labels[element]), theme.text, (0, 1))
        self.sketch.legend([("Each port on its element, joined in the files' order", theme.accent, SOLID)])
        self.set_axis_titles(*(f"{'xyz'[axis]} (λ)" for axis in axes))
        self.set_home_about(xy_wl, 0.7 * pitch_wl)

    def _draw_element(self, element: Element) -> None:
        angle_deg, theme = cut_angles_deg(721), self.sketch.theme
        level_db = decibels(element.power(*Lines.through([0, 90]).uv(angle_deg)))
        self.sketch.curve("φ = 0°", angle_deg, level_db[0].clip(_FLOOR_DB - 5), theme.series[0], 1.6)
        self.sketch.curve("φ = 90°", angle_deg, level_db[1].clip(_FLOOR_DB - 5), theme.series[1], 1.6, DASHED)
        self.set_axis_titles("θ (°)", "Level (dB)")
        self.set_home((-90, 90), (_FLOOR_DB, 5))
