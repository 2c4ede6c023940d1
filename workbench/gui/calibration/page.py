"""The guided page: plan, read, check, and solve the beams again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from workbench.exchange.calibration.instrument import DEFAULT_QUERY
from workbench.exchange.calibration.taking import DEFAULT_SETTLE_S
from workbench.exchange.files import check_not_source
from workbench.exchange.formats.registry import export
from workbench.exchange.store.plan_file import save_plan
from workbench.gui.calibration.plots import CalibrationPlots
from workbench.gui.calibration.session import CalibrationSession
from workbench.gui.link.live_link import LiveLink
from workbench.gui.saving import Writers, ask_to_save
from workbench.gui.state.searches import COUNTED_RECIPE, FIRST_RECIPE
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_open, file_stem
from workbench.gui.widgets.fields import ChoiceField, NumberField, TextField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import beside, button, holder, scrolled, stacked, strip
from workbench.gui.widgets.text import Label, sentence
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe
from workbench.model.errors import InputError
from workbench.pattern.calibration.before_after import turned_back
from workbench.pattern.calibration.planning import expected_text, plan_calibration

_BENCHES = {"practice": "Practice bench (simulated)", "live": "Live link and an instrument", "table": "My own tools"}
_NEXT_PROBES_DEG = (0.0, 0.0), (20.0, 0.0), (20.0, 90.0)
_POLL_MS = 120


class CalibrationPage(QDialog):
    manual_page = "calibration"

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self.setWindowTitle("Calibrate")
        self.workspace, self._link = workspace, window.findChild(LiveLink)
        self.session, self.form = CalibrationSession(self, self.workspace), Form()
        self.plots = CalibrationPlots(self.workspace, self.session)
        self.expected, self.step = Label(tone="muted", wrap=True), Label(wrap=True)
        self.summary, self.doubts = Label(wrap=True), Label(tone="caution", wrap=True)
        self.bar = QProgressBar(textVisible=False)
        self.read = button("Read", "Step through the plan with the probe here", self._read)
        self.stop = button("Stop", "The readings so far are kept", self.session.stop)
        self.save_plan = button("Save Plan…", "The plan, or its codes for your own tools", self._save_plan)
        self.open_readings = button("Open Readings…", "A table of name and power_db", self._ask_for_readings)
        self.use = button("Use and Solve Again", "Put the calibration in the design, and optimize it", self._use)
        self.report = button("Save Report…", "The design's report, with this calibration", self._save_report)
        self._directions, self._is_plan_given = 0, False
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._show_progress)
        self._lay_out()
        self.session.changed.connect(self._redraw)
        self.workspace.searches.changed.connect(self._redraw)
        self.workspace.measurement.changed.connect(self._redraw)
        self.workspace.document.opened.connect(self.start_over)
        self.workspace.document.edited.connect(self._follow_design)
        self.start_over()

    def start_over(self) -> None:
        design = self.workspace.document.design
        try:
            states, most_drive_db = map(self.form.entered, ("states", "most_drive_db"))
        except InputError as error:
            self.form.show_error(error.field, error.cause)
        else:
            self._begin(lambda: plan_calibration(design, states, most_drive_db=most_drive_db))

    def open_plan(self, plan: CalibrationPlan) -> None:
        self.form.set_values(bench="table")
        self._begin(lambda: plan)
        self._is_plan_given = True

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.session.plan or self.session.error:
            self._follow_design()
        self._redraw()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # Closed, not minimized.
            self.session.stop()
        super().hideEvent(event)

    def _lay_out(self) -> None:
        form, number = self.form, NumberField
        form.add_heading("plan", "1. Plan")
        form.add_row("Bench", "Where the readings come from", bench=ChoiceField(_BENCHES))
        form.add_row(
            "States", "More give smaller errors", states=number(whole=True, empty="enough for 1°", step=16, start=256)
        )
        tip = "For a transmitter: the most total power of any state, against every element at full drive"
        form.add_row("Drive, at most", tip, most_drive_db=number("dB", empty="full"))
        form.add_row("", "The accuracy that this plan should give", expected=self.expected)
        form.add_heading("read", "2. Read")
        form.add_row("Probe θ, φ", "Its direction from the array", theta=number("°", 5), phi=number("°", 15))
        form.add_row(
            "Distance", "From the array's origin to the probe", distance_wl=number("λ", 5, empty="far field", start=50)
        )
        form.add_row("Instrument", "The detector's VISA address, which is not saved", address=TextField("VISA address"))
        form.add_row("Query", "What asks it for one power, in dB or dBm", query=TextField())
        form.add_row("Settling", "The wait after each state is set", settle_s=number("s", 0.01))
        form.add_row("Table", "Each reading is added to this file at once, so a run can go on", table=TextField())
        form.set_values(query=DEFAULT_QUERY, settle_s=DEFAULT_SETTLE_S)
        for key in "bench", "states", "most_drive_db":
            form.fields[key].edited.connect(self.start_over)
        reading = strip(self.read, self.stop, self.save_plan, self.open_readings)
        solving = Label("3. Check and solve", name="heading"), self.summary, self.doubts, strip(self.use, self.report)
        left = scrolled(holder(stacked(form, self.step, reading, self.bar, *solving, None), 8), 350)
        again = button("Start Over", "A new plan, with no readings", self.start_over)
        closing = strip(None, again, button("Close", "The readings are kept", self.reject))
        self.setLayout(beside(left, stacked(self.plots, closing, grow=[self.plots])))
        self.resize(1120, 700)

    def _begin(self, make_plan: Callable[[], CalibrationPlan]) -> None:
        self.plots.before, self._directions, self._is_plan_given = None, -1, False
        self.form.clear_error()
        self.form.set_values(table="")
        self.session.start_over(make_plan, self.form.entered("bench") == "practice")

    def _follow_design(self) -> None:
        """Until something is read, the plan is for the design as it now is."""
        session, plan = self.session, self.session.plan
        is_outdated = not self._is_plan_given and (plan is None or plan.target != self.workspace.document.design)
        if self.isVisible() and is_outdated and not (session.tables or session.taken or session.is_reading):
            self.start_over()

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        session, form, bench = self.session, self.form, self.form.entered("bench")
        plan, fit, feed = session.plan, session.fit, self.workspace.shown.feed
        if (directions := len(fit.probes) if fit else 0) != self._directions:
            self._directions = directions
            form.set_values(**dict(zip(("theta", "phi"), _NEXT_PROBES_DEG[min(directions, 2)], strict=True)))
        if plan and not form.entered("table"):
            form.set_values(
                table=str(self.workspace.folder / f"{file_stem(plan.name)}-{plan.names[0][:5]}-readings.csv")
            )
        form.set_rows_visible(bool(feed.amplitude or feed.switch), "most_drive_db")
        form.set_rows_visible(bench != "table", "theta")
        form.set_rows_visible(bench == "live", "address", "query", "settle_s", "table")
        for key in "bench", "states", "most_drive_db":
            form.fields[key].setEnabled(not (session.tables or session.is_reading))
        self.expected.say(f"{len(plan):,} states. {expected_text(plan)}" if plan else "")
        for widget in self.read, self.stop, self.save_plan, self.open_readings:
            widget.setVisible((widget in (self.read, self.stop)) == (bench != "table"))
        for widget in self.read, self.save_plan, self.open_readings:
            widget.setEnabled(plan is not None and not session.is_busy)
        for widget in self.use, self.report:
            widget.setEnabled(fit is not None and not session.is_busy)
        self.stop.setEnabled(session.is_reading)
        if error := session.error:
            self.step.say(f"{error}." if error.file and not session.bench else sentence(f"{error.cause}."), "bad")
        else:
            self.step.say(self._next_step(bench), "")
        self.summary.say(
            "\n• ".join([fit.summary, *fit.notes]) if fit else "Nothing is fitted yet.", "" if fit else "muted"
        )
        self.doubts.say("\n".join(f"Warning: {each}." for each in fit.doubts) if fit else "")
        (self._poll.start if session.is_reading else self._poll.stop)()
        self._show_progress()

    def _next_step(self, bench: str) -> str:
        session = self.session
        if session.is_busy:
            return "Reading…" if session.is_reading else "Fitting…" if session.plan else "Planning…"
        if session.fit and session.fit.design.calibration == self.workspace.shown.calibration:
            evaluation = None if self.workspace.searches.running else self.workspace.measurement.evaluation
            if evaluation is None:
                return "The calibration is in the design. Solving…"
            advice = "" if evaluation.meets_spec else " Optimize with a larger budget, or ease what Figures names."
            return f"The calibration is in the design. {evaluation.verdict_text}.{advice}"
        if session.fit and session.fit.design.feed.phase and len(session.fit.probes) == 1:
            act = "add those readings" if bench == "table" else "press Read"
            return f"Now move the probe about 20°, and {act}. That shows the shifters' sign and checks the wiring."
        if session.fit:
            return "Use the calibration below. A further direction, in another plane, checks more of the wiring."
        if bench == "table":
            return "Save the plan's codes, read the power of each state, and open a table of name and power_db."
        if bench == "live":
            text = "Connect the live link (Beams → Live Link), put the probe in place, and press Read."
            is_capped = session.plan and session.plan.drive_db < 0
            return (
                f"{text} Before and after, the link sets the beam on screen, which is not capped."
                if is_capped
                else text
            )
        return "This simulated array has unknown channels, so its beam is scrambled. Press Read."

    def _show_progress(self) -> None:
        session = self.session
        self.bar.setMaximum(len(session.plan) if session.plan else 1)
        self.bar.setValue(session.taken[-1].state + 1 if session.taken and session.is_reading else 0)
        self.plots.request_cuts()

    def _read(self) -> None:
        commit_typing()
        form, beam_sender = self.form, self._link and self._link.beam_sender
        try:
            place = {
                "direction_deg": (form.entered("theta"), form.entered("phi")),
                "distance_wl": form.entered("distance_wl"),
            }
            probe = Probe.parse(place)
            if self.session.bench:
                self.session.practise(probe)
            elif not beam_sender:
                raise InputError("the live link is off; connect it with Beams → Live Link", "address")
            else:
                check_not_source(table := Path(form.entered("table")), self.workspace.document.path)
                address, query, settle_s = map(form.entered, ("address", "query", "settle_s"))
                self.session.measure(beam_sender, table, address, query, settle_s, probe)
            form.clear_error()
        except InputError as error:
            form.show_error("theta" if error.field.startswith("direction") else error.field, error.cause)

    def _ask_for_readings(self) -> None:
        def take(path: Path) -> None:
            self.workspace.folder = path.parent
            self.form.attempt("distance_wl", lambda: self.session.add_tables([path], self.form.entered("distance_wl")))

        ask_path_to_open(self, "Open Readings", self.workspace.folder, "Tables (*.csv *.txt *.tsv *.xlsx)", take)

    def _save_plan(self) -> None:
        if (plan := self.session.plan) is None:
            return
        tables = {"Codes, a row for each state": "codes", "Element table": "elements"}
        tables |= {"Chip register writes": "chip-registers"} if plan.design.chips else {}
        writers: Writers = {
            **{title: (".csv", partial(export, plan, format=name)) for title, name in tables.items()},
            "C header": (".h", partial(export, plan)),
            "Plan, to open again": (".json", partial(save_plan, plan)),
        }
        self._ask_to_save("plan", writers)

    def _save_report(self) -> None:
        if fit := self.session.fit:
            if self.workspace.shown.calibration == fit.design.calibration:
                fit = replace(fit, design=self.workspace.shown)
            self._ask_to_save("report", {"Report": (".pdf", partial(export, fit, format="report"))})

    def _ask_to_save(self, what: str, writers: Writers) -> None:
        stem = f"{file_stem(self.workspace.shown.name)}-calibration-{what}"
        ask_to_save(self, self.workspace, f"Save {what.title()}", stem, writers)

    def _use(self) -> None:
        document, fit = self.workspace.document, self.session.fit
        assert fit
        try:
            calibrated = turned_back(document.design, fit.applied_to(document.design))
            self.plots.before = self.plots.before or document.design
            document.edit("Use calibration", calibrated)
            searches = self.workspace.searches
            searches.start(COUNTED_RECIPE if searches.recipe == FIRST_RECIPE else searches.recipe)
        except InputError as error:
            self.step.say(sentence(f"{error.cause}."), "bad")
