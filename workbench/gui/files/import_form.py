"""The questions that a file may leave open. Each field's key is the name of the option that it sets."""

from collections.abc import Mapping
from typing import Any

from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField, TextField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.text import shortened
from workbench.model.design import Design

_AS_STATED = "As the file says"
_LENGTHS = {"wl": "Wavelengths", "m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "um": "Micrometres"}
_LENGTHS |= {"km": "Kilometres", "in": "Inches", "mil": "Mils", "ft": "Feet"}
_AMPLITUDES = {"linear": "Linear field or voltage", "power": "Linear power", "db": "Level in dB"}
_AMPLITUDES |= {"attenuation": "Attenuation in dB"}
_ORIGINS = {"array": "The array's origin", "element": "Each element"}
_ORDERS = {"listed": "As listed", "positions": "By the patterns' positions"}
_ORDERS |= {"rows": "Row by row, x fastest", "columns": "Column by column, y fastest"}
_LISTED_CHOICES = "unit", "amplitude", "angle", "decimal", "holds", "states_by", "phase_origin", "port_order"
_LISTS = "columns", "variables"
# What to do about a question, for the place where the preview would be.
_REQUESTS = {
    "take": "Choose what to import it as",
    "beam": "Choose the beam",
    "frequency": "Enter the frequency",
    "unit": "Choose the unit of length",
    "amplitude": "Choose what the amplitudes are",
    "angle": "Choose the unit of the angles",
    "columns": "Name the columns",
    "variables": "Name the variables",
    "block": "Enter the pattern's number",
    "decimal": "Choose the decimal mark",
    "encoding": "Name the code page",
    "sheet": "Name the sheet",
    "holds": "Choose what the table holds",
    "states_by": "Choose what the states' numbers are",
    "phase_origin": "Choose what the phases refer to",
    "port_order": "Choose the order of the ports",
    "normal_deg": "Enter the angle of the normal",
}


class ImportForm(Form):
    """It starts with the rows that most files need. A row that was asked about or answered stays."""

    def __init__(self, into: Design, takes: Mapping[Any, str]) -> None:
        super().__init__()
        self._asked: set[str] = set()

        def stated_or(choices: dict[str, str]) -> ChoiceField:
            return ChoiceField({None: _AS_STATED, **choices})

        add = self.add_row
        add("Import as", "Taken into this design, its feed and specification stay", take=ChoiceField(takes))
        beams = {beam.name: shortened(beam.name, 60) for beam in into.beams}
        add("Beam", "The beam that a file of one beam replaces", beam=ChoiceField(beams))
        tip = "Turns lengths into wavelengths, and picks one of a pattern's frequencies"
        add("Frequency", tip, frequency=NumberField("GHz", 0.1, empty=_AS_STATED, start=10))
        add(
            "Pattern",
            "Which of several patterns at one frequency",
            block=NumberField(whole=True, empty="Number", start=1),
        )
        add(
            "Phases refer to",
            "The point that each port's pattern was simulated about",
            phase_origin=stated_or(_ORIGINS),
        )
        add("Port order", "Which element each port is", port_order=stated_or(_ORDERS))
        add("Positions in", "The unit of x, y and z", unit=stated_or(_LENGTHS))
        add("Amplitudes as", "What the amplitudes or gains are", amplitude=stated_or(_AMPLITUDES))
        add("Angles in", "The unit of phases, θ and φ", angle=stated_or({"deg": "Degrees", "rad": "Radians"}))
        holds = stated_or({"errors": "The channels' errors", "corrections": "Corrections for them"})
        add("Table holds", "A correction is an error's inverse", holds=holds)
        numbers = stated_or({"code": "Code sent to the part", "volts": "Control voltage"})
        add("States by", "What the numbers of the rows or files are", states_by=numbers)
        tip = "The turntable's angle when the element faces the probe"
        add("Normal at", tip, normal_deg=NumberField("°", 90, empty="From the pattern", start=0))
        add("Columns", "What each column is, such as element,x,y,-,amplitude,phase", columns=TextField(_AS_STATED))
        add("Variables", "Such as positions=P,weights=W", variables=TextField("By their names"))
        add("Sheet", "The worksheet's name", sheet=TextField("The one with numbers"))
        marks = stated_or({"point": "Point", "comma": "Comma"})
        add("Decimal mark", "Needed only if the numbers leave it open", decimal=marks)
        add("Code page", "For a file that is not Unicode, such as cp1251", encoding=TextField("Detected"))
        add("", "Put every element at a height of zero", flatten=FlagField("Drop the heights"))
        add("", "Do not turn a tilted layout into its own plane", keep_axes=FlagField("Keep the file's axes"))
        self.set_values(frequency=None, block=None, normal_deg=None)

    def options(self) -> dict[str, Any]:
        """As `import_file` takes them."""
        given = {key: field.value() for key, field in self.fields.items() if key != "take"}
        ghz = given.pop("frequency")
        given = {key: value.split(",") if key in _LISTS and value else value for key, value in given.items()}
        return {key: value for key, value in given.items() if value not in (None, "")} | {
            "frequency_hz": ghz and ghz * 1e9
        }

    def show_rows(self, keys: set[str]) -> None:
        for key in self.fields:
            self.set_rows_visible(key in {"take", "frequency", *keys, *self._asked}, key)

    def keep_row(self, key: str) -> None:
        if key in self.fields and key not in ("beam", "phase_origin", "port_order"):
            self._asked.add(key)
            self.set_rows_visible(True, key)

    def ask(self, key: str, cause: str) -> str:
        """Puts the question under its field, without the command line's list of choices. Gives what to do."""
        cause = cause.removeprefix("is needed: ")
        self.keep_row(key)
        self.show_error(key, (cause.partition("; choose")[0] if key in _LISTED_CHOICES else cause) + ".")
        self.fields.get(key, self).setFocus()
        return f"{_REQUESTS.get(key, 'Correct the marked field')} to see the preview."
