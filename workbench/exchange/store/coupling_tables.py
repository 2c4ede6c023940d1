"""The rows that reflections, polarized cuts and overlaid cuts are saved as."""

from collections.abc import Iterator, Mapping

import numpy as np

from workbench.exchange.tables.csv_text import Cell, Row
from workbench.model.design import Design
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.polarized_cut import PolarizedCut
from workbench.pattern.coupling.reflection import ReflectionScan, vswr
from workbench.pattern.field.antenna import decibels
from workbench.pattern.views.beam_cut import BeamCut


def port_rows(design: Design, beam: int, reflection: Complexes) -> Iterator[Row]:
    columns = {"reflection_db": decibels(np.abs(reflection) ** 2), "reflection_deg": np.angle(reflection, deg=True)}
    columns = dict(zip(("x_wl", "y_wl"), design.layout.xy_wl.T, strict=True)) | columns | {"vswr": vswr(reflection)}
    for port, row in enumerate(_rows({}, columns), 1):
        yield {"beam": design.beams[beam].name, "port": port, **row}


def scan_rows(name: str, scan: ReflectionScan) -> Iterator[Row]:
    columns = {key: getattr(scan, key) for key in ("theta_deg", "reflected_db", "realized_gain_dbi")}
    columns |= {f"port_{port}_db": level_db for port, level_db in enumerate(scan.reflection_db.T, 1)}
    return _rows({"beam": name, "phi_deg": scan.plane_deg}, columns)


def polarized_rows(name: str, cut: PolarizedCut) -> Iterator[Row]:
    columns = {"angle_deg": cut.angle_deg, "co_polar_db": cut.co_db, "cross_polar_db": cut.cross_db}
    return _rows({"beam": name, "phi_deg": cut.phi_deg}, columns)


def overlay_rows(cuts: Mapping[str, BeamCut]) -> Iterator[Row]:
    finest = max(cuts.values(), key=lambda cut: len(cut.angle_deg))
    columns = {f"{key}_db": cut.level_at(finest.angle_deg) for key, cut in cuts.items()}
    return _rows({"beam": finest.beam.name, "phi_deg": finest.phi_deg}, {"angle_deg": finest.angle_deg} | columns)


def _rows(place: Row, columns: Mapping[str, Floats]) -> Iterator[Row]:
    """A value that is not finite is left empty."""
    table = np.column_stack(list(columns.values())).astype(float).round(3) + 0.0
    for values, are_finite in zip(table.tolist(), np.isfinite(table).tolist(), strict=True):
        cells: list[Cell] = [value if is_finite else None for value, is_finite in zip(values, are_finite, strict=True)]
        yield {**place, **dict(zip(columns, cells, strict=True))}
