"""The plots of the coupled array. Each works something out for a beam, off the GUI thread, and draws it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout, QWidget

from workbench.exchange.store.coupling_tables import polarized_rows, port_rows, scan_rows
from workbench.exchange.tables.csv_text import Row
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.colour_scales import LEVELS, colour_map
from workbench.gui.plots.dots import DotStyle
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID, outline_between
from workbench.gui.theme import Theme, faded
from workbench.gui.widgets.fields import ChoiceField, NumberField
from workbench.gui.widgets.parts import filled, stacked, strip
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.value import Complexes
from workbench.pattern.coupling.facts import co_polar_title, worst_port_text
from workbench.pattern.coupling.polarized_cut import PolarizedCut, polarized_cut
from workbench.pattern.coupling.reflection import (
    ReflectionScan,
    active_reflection,
    level_range_db,
    scan_reflection,
    vswr,
)
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.layout_warnings import typical_gap_wl

_SHADES = 48
_MOST_VSWR = 10
_MEASURES = {"db": "Reflection (dB)", "vswr": "VSWR"}


class CouplingPage(QWidget):
    title: str
    needs = "Import S-parameters, or choose dipoles."

    def __init__(self, theme: Theme, **fields: Any) -> None:
        """Each field's key is its title."""
        super().__init__()
        self.fields, self.canvas, self.headline = fields, Canvas(self.title, theme), Label(wrap=True)
        self.body = filled(QHBoxLayout(), self.canvas, grow=[self.canvas])
        for title, field in fields.items():
            field.setAccessibleName(title)
            field.setFixedWidth(140)
        tools = strip(*(each for title, field in fields.items() for each in (Label(title), field)), None)
        self.setLayout(stacked(tools, self.body, self.headline, grow=[self.body]))

    def clear(self) -> None:
        self.canvas.sketch.clear()
        self.headline.say("", "")

    def applies(self, design: Design) -> bool:
        return bool(design.coupling and design.coupling.has_scattering)

    @staticmethod
    def work(design: Design, beam: int, plane_deg: float | None, frequency_ratio: float) -> Any:
        raise NotImplementedError

    def draw(self, design: Design, beam: int, found: Any) -> None:
        raise NotImplementedError

    def rows(self, design: Design, beam: int, found: Any) -> Iterable[Row]:
        raise NotImplementedError


class PortsPage(CouplingPage):
    title = "Active reflection"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, Show=ChoiceField(_MEASURES))
        self.table = TableView("Each port's active reflection")
        self.table.setFixedWidth(210)
        self.body.addWidget(self.table)
        self.canvas.view.setAspectLocked()
        self.canvas.set_axis_titles("x (λ)", "y (λ)")

    def clear(self) -> None:
        super().clear()
        self.canvas.set_colour_bar(colour_map(LEVELS), None)
        self.table.hide()

    @staticmethod
    def work(design: Design, beam: int, plane_deg: float | None, frequency_ratio: float) -> Complexes | None:
        return active_reflection(design, beam, frequency_ratio)

    def draw(self, design: Design, beam: int, found: Complexes) -> None:
        xy_wl, sketch, level_db = design.layout.xy_wl, self.canvas.sketch, decibels(np.abs(found) ** 2)
        if self.fields["Show"].value() == "db":
            values, (low, high), unit = level_db, level_range_db(level_db), " dB"
        else:
            values, low, unit = vswr(found), 1, ""
            high = max(np.ceil(np.nanmax(np.minimum(values, _MOST_VSWR), initial=1)), 2)
        colours, pitch_wl = colour_map(LEVELS), typical_gap_wl(xy_wl) or 0.5
        self.canvas.set_colour_bar(colours, {at: f"{at:zg}{unit}" for at in np.linspace(low, high, 5).tolist()})
        shade = np.rint(np.clip((values - low) / (high - low), 0, 1) * _SHADES)
        for each in np.unique(shade[np.isfinite(shade)]):
            sketch.dots(xy_wl[shade == each], 0.75 * pitch_wl, DotStyle(colours.mapToQColor(each / _SHADES).rgba()))
        sketch.dots(xy_wl[np.isnan(shade)], 0.75 * pitch_wl, DotStyle(rim=QColor(sketch.theme.muted).rgba()))
        if np.isfinite(level_db).any():
            sketch.dots(xy_wl[[np.nanargmax(level_db)]], pitch_wl, DotStyle(rim=QColor(sketch.theme.bad).rgba()))
        self.canvas.set_home_about(xy_wl, pitch_wl)
        rows = list(self.rows(design, beam, found))
        titles = {"port": "Port", "reflection_db": "dB", "vswr": "VSWR"}
        self.table.set_columns([Column(key, titles[key], [row[key] for row in rows], decimals=2) for key in titles])
        self.table.show()
        self.headline.say(worst_port_text(found))

    def rows(self, design: Design, beam: int, found: Complexes) -> Iterable[Row]:
        return port_rows(design, beam, found)


class ScanPage(CouplingPage):
    title = "Against scan angle"

    def __init__(self, theme: Theme) -> None:
        shown, port = ChoiceField(_MEASURES | {"gain": "Realized gain"}), NumberField(whole=True, empty="none", start=1)
        super().__init__(theme, Show=shown, Plane=NumberField("°", 15, empty="the aim's"), Port=port)
        self.canvas.show_grid()

    work = staticmethod(scan_reflection)

    def draw(self, design: Design, beam: int, found: ReflectionScan) -> None:
        measure, canvas, theta_deg = self.fields["Show"].value(), self.canvas, found.theta_deg
        text = "The beam's weights are turned to each angle by exact phases."
        if measure == "gain":
            colour = canvas.sketch.theme.series[0]
            canvas.sketch.curve("Towards the scan angle", theta_deg, found.realized_gain_dbi, colour, 1.8)
            low, high = level_range_db(found.realized_gain_dbi)
        else:
            low, high = found.range_db if measure == "db" else (1, _MOST_VSWR)
            text += self._draw_reflections(found, design.beams[beam].reflected_db, measure == "vswr")
        up = "Realized gain (dBi)" if measure == "gain" else _MEASURES[measure]
        canvas.set_axis_titles(f"Scan angle θ at φ = {found.plane_deg:g}° (°)", up)
        canvas.set_home(theta_deg[[0, -1]].tolist(), (low, high))
        self.headline.say(text)

    def _draw_reflections(self, scan: ReflectionScan, limit_db: float | None, as_vswr: bool) -> str:
        """Returns what else there is to say."""

        def shown(level_db: Any) -> Any:
            return np.minimum(vswr(10 ** (level_db / 20)), 2 * _MOST_VSWR) if as_vswr else level_db

        sketch, theta_deg, (least_db, most_db) = self.canvas.sketch, scan.theta_deg, scan.spread_db
        (own, other, *_), port, ports = sketch.theme.series, self.fields["Port"].value(), scan.reflection.shape[1]
        sketch.area(*outline_between(theta_deg, shown(least_db), shown(most_db)), faded(own, 0.18))
        sketch.curve("All ports together", theta_deg, shown(scan.reflected_db), own, 1.8)
        if limit_db is not None:
            sketch.curve("Limit", theta_deg, shown(np.full(len(theta_deg), limit_db)), sketch.theme.bad, 1.8, DOTTED)
        if is_port := port is not None and 1 <= port <= ports:
            sketch.curve(f"Port {port}", theta_deg, shown(scan.reflection_db[:, port - 1]), other, 1.8, DASHED)
        sketch.legend([("Best to worst port", faded(own, 0.3), SOLID)])
        return "" if is_port or port is None else f" There is no port {port}: they run from 1 to {ports}."

    def rows(self, design: Design, beam: int, found: ReflectionScan) -> Iterable[Row]:
        return scan_rows(design.beams[beam].name, found)


class PolarizationPage(CouplingPage):
    title = "Polarization"
    needs = "Import port patterns, or choose dipoles."

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, Plane=NumberField("°", 15, empty="the worst"))
        self.canvas.show_grid()

    def applies(self, design: Design) -> bool:
        return bool(design.coupling and design.coupling.has_polarizations)

    work = staticmethod(polarized_cut)  # type: ignore[assignment]

    def draw(self, design: Design, beam: int, found: PolarizedCut) -> None:
        sketch, limit_db = self.canvas.sketch, design.beams[beam].cross_polar_db
        sketch.curve("Co-polar", found.angle_deg, found.co_db, sketch.theme.series[0], 1.6)
        sketch.curve("Cross-polar", found.angle_deg, found.cross_db, sketch.theme.series[1], 1.6)
        if limit_db is not None:
            sketch.curve("Cross-polar limit", [-90, 90], [limit_db] * 2, sketch.theme.bad, 1.2, DOTTED)
        self.canvas.set_axis_titles(along_title(found.passes_broadside, found.phi_deg), "Level (dB)")
        self.canvas.set_home((-90, 90), found.range_db)
        level = f"The cross-polar level reaches {found.cross_db.max():z.1f} dB in this cut."
        self.headline.say(f"Co-polar is {co_polar_title(design)}. {level}")

    def rows(self, design: Design, beam: int, found: PolarizedCut) -> Iterable[Row]:
        return polarized_rows(design.beams[beam].name, found)


def along_title(passes_broadside: bool, phi_deg: float) -> str:
    return f"{'θ' if passes_broadside else 'Angle along the cut through the beam'} at φ = {phi_deg:g}° (°)"
