"""The row under the plots that chooses the frequency which they show."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSizePolicy, QSlider, QWidget

from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import NumberField
from workbench.gui.widgets.parts import button, described, strip
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.edits.band_edits import with_band
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_FREQUENCY_RATIO
from workbench.pattern.analyses.frequency_sweep import Band, check_sweep

_STEPS = 200


def frequency_scale(design: Design) -> tuple[float, str]:
    """What the window shows at the design's own frequency, and its unit."""
    return (design.frequency_hz / 1e9, "GHz") if design.frequency_hz else (1.0, "f₀")


class BandBar(QWidget):
    """For a design without a band it holds a trial one, which the plots show and the figures do not."""

    manual_page = "band#in-the-window"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(2)
        self.slider.setPageStep(_STEPS // 4)
        self.slider.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.frequency, self.low, self.high = NumberField(), NumberField(), NumberField()
        self.ends = Label(tone="muted"), Label(tone="muted")
        shown = "The frequency that the plots show"
        for field, tip in (
            (self.slider, shown),
            (self.frequency, shown),
            (self.low, "The lower end of the sweep"),
            (self.high, "The upper end of the sweep"),
        ):
            described(field, tip)
            if isinstance(field, NumberField):
                field.setFixedWidth(self.fontMetrics().horizontalAdvance("00.0000 GHz") + 24)
        tip = "Make this the design's band. The figures and the optimizer then hold over all of it."
        self.adopt_button = button("Use as Band", tip, self._adopt)
        self.close_button = button("Close", "End the sweep", lambda: workspace.look(trial_band=None))
        self._trial = self.low, self.high, self.adopt_button, self.close_button
        left, right = self.ends
        row = strip(Label("Shown at"), self.frequency, left, self.low, self.slider, right, *self._trial[1:], margin=3)
        self.setLayout(row.layout())  # type: ignore[arg-type]
        self.slider.valueChanged.connect(self._slide)
        self.frequency.edited.connect(self._take_frequency)
        for end in self.low, self.high:
            end.edited.connect(self._take_ends)
        workspace.changed.connect(self.redraw)

    def redraw(self) -> None:
        workspace, band = self._workspace, self._workspace.band_ratios
        self.setVisible(band is not None)
        if band is None:
            return
        (per_ratio, unit), is_trial = frequency_scale(workspace.shown), workspace.shown.band_hz is None
        for field, ratio in (self.frequency, workspace.frequency_ratio), (self.low, band[0]), (self.high, band[1]):
            field.unit, field.step = unit, float(f"{per_ratio * (band[1] - band[0]) / 20:.1g}")
            field.set_value(float(f"{ratio * per_ratio:.6g}"))
        for label, ratio in zip(self.ends, band, strict=True):
            label.say("" if is_trial else f" {ratio * per_ratio:.6g} {unit} ")
        for widget in self._trial:
            widget.setVisible(is_trial)
        self.adopt_button.setVisible(is_trial and workspace.shown.frequency_hz is not None)
        if not self.slider.isSliderDown():
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STEPS * (workspace.frequency_ratio - band[0]) / (band[1] - band[0])))

    def _slide(self, step: int) -> None:
        if band := self._workspace.band_ratios:
            self._workspace.look(frequency_ratio=round(band[0] + (band[1] - band[0]) * step / _STEPS, 12))

    def _take_frequency(self) -> None:
        try:
            self._workspace.look(frequency_ratio=self.frequency.value() / frequency_scale(self._workspace.shown)[0])
        except InputError as error:
            self._workspace.show_error(f"The frequency {error.cause}.")
        self.redraw()

    def _take_ends(self) -> None:
        design = self._workspace.shown
        try:
            low, high = (end.value() / frequency_scale(design)[0] for end in (self.low, self.high))
            if not 1 / MOST_FREQUENCY_RATIO <= low < high <= MOST_FREQUENCY_RATIO:
                raise InputError(f"its ends should rise, within a factor of {MOST_FREQUENCY_RATIO:g} of the frequency")
            check_sweep(design, Band(low=low, high=high))
        except InputError as error:
            self._workspace.show_error(f"The sweep: {error.cause}.")
        else:
            self._workspace.withdraw_error()
            self._workspace.look(trial_band=(low, high))
        self.redraw()

    def _adopt(self) -> None:
        workspace = self._workspace
        if (band := workspace.band_ratios) and (frequency_hz := workspace.shown.frequency_hz):
            low_hz, high_hz = (float(f"{ratio * frequency_hz:.9g}") for ratio in band)
            if workspace.try_change("Change band", lambda design: with_band(design, (low_hz, high_hz))):
                workspace.look(trial_band=None)
