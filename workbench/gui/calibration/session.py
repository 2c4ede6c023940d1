"""One calibration, from its plan to its fit. The work is done off the GUI thread."""

import shutil
import threading
import weakref
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from PySide6.QtCore import QObject, Signal

from workbench.exchange.calibration.fitting import fit_calibration
from workbench.exchange.calibration.instrument import Instrument, InstrumentError
from workbench.exchange.calibration.taking import take_readings
from workbench.exchange.link.port import LinkError
from workbench.exchange.link.sender import BeamSender
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading
from workbench.model.errors import InputError
from workbench.pattern.calibration.bench import PracticeBench
from workbench.pattern.calibration.result import CalibrationFit

_PRACTICE_SECONDS = 3.0  # for each direction: slow enough to watch


class CalibrationSession(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, workspace: Workspace) -> None:
        super().__init__(parent)
        self._workspace, self._stop = workspace, threading.Event()
        self._planning = Latest(workspace.jobs, self._take_plan, self._fail)
        self._fitting = Latest(workspace.jobs, self._take_fit, self._fail)
        self.plan: CalibrationPlan | None = None
        self.bench: PracticeBench | None = None
        self.tables: list[Path] = []
        self.taken: list[Reading] = []  # by the run in progress, which adds to it from its own thread
        self.fit: CalibrationFit | None = None
        self.error: InputError | None = None
        self.is_reading = False
        self._scratch: Path | None = None

    @property
    def is_busy(self) -> bool:
        return self.is_reading or self._planning.busy or self._fitting.busy

    def start_over(self, make_plan: Callable[[], CalibrationPlan], is_practice: bool) -> None:
        def work() -> tuple[CalibrationPlan, PracticeBench | None]:
            return (plan := make_plan()), PracticeBench(plan.target) if is_practice else None

        self.stop()
        self.plan = self.bench = self.fit = self.error = None
        self.tables, self.taken = [], []
        self._planning.request(work)
        self.changed.emit()

    def stop(self) -> None:
        self._stop.set()
        self._fitting.cancel()

    def practise(self, probe: Probe) -> None:
        assert self.plan and self.bench
        if not self.tables:
            self._scratch = Path(mkdtemp())
            weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        assert self._scratch
        path = self._scratch / "practice.csv"
        take = partial(take_readings, self.plan, self.bench, None, path, **probe.model_dump())
        self._read(path, take, _PRACTICE_SECONDS / len(self.plan))

    def measure(
        self, beam_sender: BeamSender, path: Path, address: str, query: str, settle_s: float, probe: Probe
    ) -> None:
        plan = self.plan
        assert plan

        def take(on_reading: Callable[[Reading], object], stop: threading.Event) -> int:
            read: Callable[..., int] = partial(take_readings, settle_s=settle_s, **probe.model_dump())
            with Instrument(address, query) as meter:
                return beam_sender.lend(lambda link: read(plan, link, meter, path, on_reading=on_reading, stop=stop))

        self._read(path, take, 0.0)

    def add_tables(self, paths: list[Path], distance_wl: float | None = None) -> None:
        """A table that is refused is not kept."""
        plan, tables = self.plan, list(dict.fromkeys([*self.tables, *paths]))
        assert plan
        fit = partial(fit_calibration, plan, tables, distance_wl=distance_wl, checkpoint=self._fitting.checkpoint)
        self.error = None
        self._fitting.request(lambda: (tables, fit()))
        self.changed.emit()

    def _read(self, path: Path, take: Callable[..., int], pause_s: float) -> None:
        stop = self._stop = threading.Event()
        taken = self.taken = []

        def keep(reading: Reading) -> None:
            taken.append(reading)
            stop.wait(pause_s)

        def end(error: Exception | None) -> None:
            self.is_reading = False
            if error and taken is self.taken:
                self._fail(error)
            elif not stop.is_set():
                self.add_tables([path])
            self.changed.emit()

        self.is_reading, self.error = True, None
        self.tables = list(dict.fromkeys([*self.tables, path])) if self.bench else self.tables
        self._workspace.jobs.start(partial(take, on_reading=keep, stop=stop), lambda _: end(None), end, stop.set)
        self.changed.emit()

    def _take_plan(self, made: tuple[CalibrationPlan, PracticeBench | None]) -> None:
        self.plan, self.bench = made
        self.changed.emit()

    def _take_fit(self, made: tuple[list[Path], CalibrationFit]) -> None:
        self.tables, self.fit = made
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        if isinstance(error, LinkError | InstrumentError):
            error = InputError(f"{error}. The readings so far are kept, and Read goes on from them")
        if isinstance(error, InputError):
            self.error = error
        else:
            self._workspace.show_error(error)
        self.changed.emit()
