"""The rows that a scan range is saved as."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

from workbench.exchange.tables.csv_text import Row
from workbench.pattern.analyses.scan_range import ScanRange


def scan_rows(ranges: Iterable[ScanRange]) -> Iterator[Row]:
    for each in ranges:
        for point in each.points:
            cells = {key: None if value is None else round(value, 3) + 0 for key, value in asdict(point).items()}
            yield {"beam": each.beam, **cells}
