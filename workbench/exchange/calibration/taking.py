"""Step through a plan and read each state. Every reading goes to the file at once, so an interrupted run goes on."""

import math
import threading
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from workbench.exchange.calibration.instrument import InstrumentError
from workbench.exchange.calibration.readings_table import read_readings, reading_row
from workbench.exchange.files import FilePath, check_writable, read_text
from workbench.exchange.link.beam_codes import check_sendable
from workbench.exchange.link.link import Destination, Link
from workbench.exchange.link.port import DEFAULT_BAUD, LinkError
from workbench.exchange.tables.csv_text import csv_text
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading, Readings
from workbench.model.errors import InputError
from workbench.pattern.calibration.bench import PracticeBench

Meter = Callable[[], float | tuple[float, float]]
DEFAULT_SETTLE_S = 0.02
_MOST_SETTLE_S = 600


def take_readings(
    plan: CalibrationPlan,
    port: Destination | Link | PracticeBench,
    meter: Meter | None,
    path: FilePath,
    *,
    direction_deg: tuple[float, float] = (0.0, 0.0),
    distance_wl: float | None = None,
    settle_s: float = DEFAULT_SETTLE_S,
    baud: int = DEFAULT_BAUD,
    on_reading: Callable[[Reading], object] | None = None,
    stop: threading.Event | None = None,
) -> int:
    """Send each state to `port`, call `meter`, and add its reading to the table at `path`. Returns how many were added.

    `meter` gives a power in dB, or that and a phase in degrees. A `PracticeBench` is both port and meter. States that
    the table has from this direction are passed over. Raises `InputError`, `LinkError` and `InstrumentError`.
    """
    probe = Probe.parse({"direction_deg": direction_deg, "distance_wl": distance_wl})
    stop, is_simulated = stop or threading.Event(), isinstance(port, PracticeBench)
    if not 0 <= settle_s <= _MOST_SETTLE_S:
        raise InputError(f"should be from 0 to {_MOST_SETTLE_S} s, not {settle_s:g}", "settle_s")
    if not is_simulated:
        check_sendable(plan.design)
    if not (is_simulated or meter):
        raise InputError("is needed, to read each state", "meter")
    earlier = _earlier(plan, Path(path), is_simulated)
    done = {row.state for row in earlier.rows if row.probe.is_at(probe)}
    left = [state for state in range(len(plan)) if state not in done]
    run, count = 1 + max((row.run for row in earlier.rows), default=0), 0
    if not left:
        return 0
    with nullcontext(port) if isinstance(port, Link | PracticeBench) else Link(port, baud, stop) as bench:
        for state in left:
            if stop.is_set():
                break
            if isinstance(bench, PracticeBench):
                reading = Reading(state, probe, bench.power_db(plan, state, probe), None, run)
            elif meter and _is_set(bench, plan, state, settle_s, stop):
                reading = Reading(state, probe, *_checked(meter()), run)
            else:
                break
            _append(Path(path), csv_text([reading_row(plan, reading, is_simulated)]))
            count += 1
            if on_reading:
                on_reading(reading)
    return count


def _is_set(link: Link, plan: CalibrationPlan, state: int, settle_s: float, stop: threading.Event) -> bool:
    try:
        link.send(plan, state)
    except LinkError:
        if not stop.is_set():
            raise
    return not stop.wait(settle_s)


def _checked(answer: float | tuple[float, float]) -> tuple[float, float | None]:
    try:
        numbers = [float(each) for each in (answer if isinstance(answer, tuple | list) else [answer])]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (1, 2) or not all(map(math.isfinite, numbers)):
        raise InstrumentError(f"the meter gave {answer!r:.60}; it should give dB, or dB and degrees")
    return numbers[0], numbers[1] if len(numbers) > 1 else None


def _earlier(plan: CalibrationPlan, path: Path, is_simulated: bool) -> Readings:
    check_writable(path)
    if not path.exists() or not (text := read_text(path)):
        return Readings((), is_simulated)
    header = csv_text([reading_row(plan, Reading(0, Probe.parse({}), 0.0), False)]).partition("\n")[0]
    if text.splitlines()[0] != header or not text.endswith("\n"):
        raise InputError("is not a table of readings as this program writes them, so none can be added", file=path)
    if (earlier := read_readings(path, plan)).are_simulated != is_simulated:
        raise InputError("would mix simulated readings with real ones; choose another file", file=path)
    return earlier


def _append(path: Path, table: str) -> None:
    try:
        with path.open("a", encoding="utf-8", newline="") as file:
            file.write(table.partition("\n")[2] if file.tell() else table)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from None
