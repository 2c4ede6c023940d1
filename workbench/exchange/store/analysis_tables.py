"""The rows that the tolerance analysis, the frequency sweep and the scan range are saved as."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np

from workbench.exchange.tables.csv_text import Cell, Row, rows_of
from workbench.pattern.analyses.frequency_sweep import SWEPT_TITLES, SweepPoint
from workbench.pattern.analyses.scanners import ScanRange
from workbench.pattern.analyses.tolerances import ToleranceResult


def _rounded(value: float | None) -> Cell:
    return None if value is None or np.isnan(value) else round(float(value), 3) + 0.0


def spread_rows(result: ToleranceResult) -> Iterator[Row]:
    for spread in result.spreads:
        check = spread.nominal
        yield {
            "beam": check.beam,
            "figure": check.key,
            "bound": "at least" if check.at_least else "at most",
            "wanted": check.wanted,
            "nominal": _rounded(check.obtained),
            **{f"p{percent}": _rounded(spread.percentile(percent)) for percent in (5, 50, 95)},
            "pass_share": float(spread.passed.mean()),
        }


def band_rows(result: ToleranceResult) -> Iterator[Row]:
    for bands in result.bands:
        cut = bands.nominal
        columns = {"angle_deg": cut.angle_deg, "nominal_db": cut.level_db, "mean_db": bands.mean_db}
        columns |= {f"p{percent}_db": level_db for percent, level_db in bands.percentile_db.items()}
        for row in rows_of({key: map(_rounded, values) for key, values in columns.items()}):
            yield {"beam": cut.beam.name, "phi_deg": cut.phi_deg, **row}


def sweep_rows(points: Iterable[SweepPoint]) -> Iterator[Row]:
    for point in points:
        yield asdict(point) | {key: _rounded(getattr(point, key)) for key in SWEPT_TITLES}


def scan_range_rows(ranges: Iterable[ScanRange]) -> Iterator[Row]:
    for each in ranges:
        for point in each.points:
            cells = {key: None if value is None else round(value, 3) + 0 for key, value in asdict(point).items()}
            yield {"beam": each.beam, **cells}
