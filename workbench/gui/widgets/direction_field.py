"""A direction, typed as θ and φ, as azimuth and elevation, or as u and v."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from workbench.gui.widgets.fields import ChoiceField, NumberField
from workbench.gui.widgets.text import Label
from workbench.model.errors import InputError
from workbench.model.sky.direction_systems import COMPASS, SYSTEMS, DirectionSystem, Pair, systems_for

CHOICES = SYSTEMS | {"compass": COMPASS}


class SystemChoice(ChoiceField):
    def __init__(self, offers_compass: bool = False) -> None:
        super().__init__({name: system.title for name, system in (CHOICES if offers_compass else SYSTEMS).items()})
        self.setToolTip("Give directions as θ and φ, as azimuth and elevation, or as u and v")

    @property
    def system(self) -> DirectionSystem:
        return CHOICES[self.value()]

    def others_text(self, direction: Pair) -> str:
        """The direction in the usual systems that are not chosen."""
        return "; ".join(system.text(direction) for system in systems_for(direction) if system is not self.system)


class DirectionField(QWidget):
    """Its value is (θ, φ) in degrees, whichever system is chosen. The other two are shown beneath."""

    edited = Signal()

    def __init__(self, is_whole: bool = False) -> None:
        super().__init__()
        self._is_whole = is_whole
        self.choice, self.numbers = SystemChoice(), (NumberField(), NumberField())
        self.others = Label(tone="muted", wrap=True)
        self._direction: Pair = 0.0, 0.0
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for column, field in enumerate((self.choice, *self.numbers)):
            grid.addWidget(field, 0, column)
        grid.addWidget(self.others, 1, 0, 1, 3)
        self.setFocusProxy(self.numbers[0])
        self.choice.edited.connect(self._show)
        for field in self.numbers:
            field.edited.connect(self._take)
        self._show()

    def value(self) -> Pair:
        """Raises `InputError`."""
        system, typed = self.choice.system, (self.numbers[0].value(), self.numbers[1].value())
        return self._direction if typed == system.pair(self._direction) else system.direction(*typed, self._is_whole)

    def set_value(self, direction: Pair) -> None:
        self._direction = direction
        self._show()

    def _show(self) -> None:
        system = self.choice.system
        for field, value, name, tip in zip(
            self.numbers, system.pair(self._direction), system.names, system.tips, strict=True
        ):
            field.unit, field.step = system.unit, 1 if system.unit else 0.01
            field.set_value(value)
            field.setToolTip(tip)
            field.setAccessibleName(name)
        self.others.say(self.choice.others_text(self._direction), "muted")

    def _take(self) -> None:
        try:
            self._direction = self.value()
        except InputError as error:  # The other number may be about to change too, so what was typed stays.
            self.others.say(error.cause, "bad")
        else:
            self.others.say(self.choice.others_text(self._direction), "muted")
        self.edited.emit()
