"""`fit_calibration`, which joins the fit to the table that it reads."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from workbench.exchange.calibration.readings_table import read_readings
from workbench.exchange.files import FilePath
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Readings
from workbench.model.errors import naming_file
from workbench.pattern.calibration.fitting import fit_readings
from workbench.pattern.calibration.result import CalibrationFit


def fit_calibration(
    plan: CalibrationPlan,
    readings: FilePath | Iterable[FilePath],
    *,
    distance_wl: float | None = None,
    reading_options: dict[str, Any] | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> CalibrationFit:
    """Find the channels from one or more tables of readings. Raises `InputError` if they cannot be trusted.

    `distance_wl` is the probe's, where a table gives none. `reading_options` are those of `import_file`.
    """
    paths = [readings] if isinstance(readings, str | os.PathLike) else list(readings)
    options = ImportOptions.parse(reading_options or {})
    tables = [read_readings(path, plan, options, distance_wl) for path in paths]
    # Each table may have been taken at a level of its own.
    rows = (row._replace(run=row.run * len(tables) + at) for at, table in enumerate(tables) for row in table.rows)
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    with naming_file(", ".join(map(str, paths))):
        return fit_readings(
            plan, Readings(tuple(rows), any(each.are_simulated for each in tables), tuple(notes)), checkpoint
        )
