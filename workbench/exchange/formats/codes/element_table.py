"""The element table: one row per beam and element."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.exchange.contents.delivered_weights import has_real_parts, real_gains
from workbench.exchange.contents.orientations import frame_columns
from workbench.exchange.formats.format import BOM, Writer
from workbench.exchange.setting_cells import attenuation_db, response_cells
from workbench.exchange.tables.csv_text import Cell, Row, csv_text, marked, rows_of
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.model.hardware.feed import Control
from workbench.model.value import Floats


def element_columns(design: Design, beam: int) -> dict[str, list[Cell]]:
    """One beam's part of the table, as the window shows it too. Columns that do not apply are left out."""
    layout, settings, feed = design.layout, design.settings, design.feed

    def codes(control: Control, values: Floats) -> list[Cell]:
        code = control.words(values)
        assert code is not None
        return np.where(control.channel_of_element(layout) >= 0, code.astype(object), None).tolist()  # type: ignore[call-overload]

    columns = {
        "beam": [design.beams[beam].name] * len(layout),
        "element": list(range(1, len(layout) + 1)),
        "ring": layout.ring.tolist(),
        "x_wl": layout.xy_wl[:, 0].round(9).tolist(),
        "y_wl": layout.xy_wl[:, 1].round(9).tolist(),
        "on": settings.on[beam].astype(int).tolist(),
        "amplitude": settings.amplitude[beam].tolist(),
        "phase_deg": settings.phase_deg[beam].round(9).tolist(),
        "steering_deg": replace(design.wiring, beams=[design.beams[beam]]).steering_deg()[0].round(9).tolist(),
    }
    if feed.amplitude:
        columns["attenuation_db"] = attenuation_db(settings.amplitude[beam])
    if feed.amplitude and feed.amplitude.bits:
        columns["attenuator_code"] = codes(feed.amplitude, settings.amplitude[beam])
    if feed.phase and feed.phase.bits:
        columns["phase_code"] = codes(feed.phase, settings.phase_deg[beam])
    if feed.amplitude and (volts := feed.amplitude.volts(settings.amplitude[beam])) is not None:
        columns["attenuator_volts"] = volts.tolist()
    if feed.phase and (volts := feed.phase.volts(settings.phase_deg[beam])) is not None:
        columns["phase_volts"] = volts.tolist()
    if feed.delay:
        columns["delay_ps"] = settings.delay_ps[beam].tolist()
        columns["delay_code"] = codes(feed.delay, settings.delay_ps[beam])
    if design.wavelength_mm:
        columns["x_mm"], columns["y_mm"] = (layout.xy_wl.T * design.wavelength_mm).round(6).tolist()
    if layout.z_wl is not None:
        columns["z_wl"] = layout.z_wl.round(9).tolist()
    if layout.z_wl is not None and design.wavelength_mm:
        columns["z_mm"] = (layout.z_wl * design.wavelength_mm).round(6).tolist()
    columns |= {key: values.tolist() for key, values in frame_columns(layout).items()}
    if layout.group is not None:
        columns["group"] = layout.group.tolist()
    if has_real_parts(design):
        columns["real_gain_db"], columns["real_phase_deg"] = response_cells(real_gains(design, beam))
    if design.coupling and (ports := design.coupling.imported) and ports.port_numbers:
        columns["port"] = list(ports.port_names or ports.numbers.tolist())
    if design.failed_elements:
        columns["failed"] = (1 - design.working(len(layout))).astype(int).tolist()
    return columns


def doubt_cell(design: Design) -> Row:
    """A column for a table that has no room for comments; none if nothing is in doubt."""
    doubts = open_doubts(design)
    return {"warning": "; ".join(map(str, doubts))} if doubts else {}


def element_rows(design: Design) -> Iterator[Row]:
    warning = doubt_cell(design)
    for beam in range(len(design.beams)):
        yield from (row | warning for row in rows_of(element_columns(design, beam)))


def element_table(design: Design, bom: bool = False) -> str:
    return marked(csv_text(element_rows(design)), bom)


WRITER = Writer(
    "elements",
    "Element table",
    ".csv",
    element_table,
    "a row per beam and element, with its codes",
    asks=(BOM,),
    has_codes=True,
)
