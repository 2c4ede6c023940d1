"""The answers that every kind of first design takes, and the defaults that follow from them."""

from typing import Any, ClassVar

from pydantic import Field

from workbench.exchange.tables.typed_band import parse_band_hz
from workbench.model.design import Design
from workbench.model.hardware.catalogue import part_keys
from workbench.model.hardware.feed import ControlName
from workbench.model.value import Flag, Name, Number, Value

Keys = dict[str, Any]
# Parts for which the catalogue has no name; the first of each kind is the default.
PLAIN_PARTS: dict[ControlName, dict[str, Keys]] = {
    "amplitude": {
        "6 bits of 0.5 dB": {"bits": 6, "step_db": 0.5},
        "7 bits of 0.25 dB": {"bits": 7, "step_db": 0.25},
        "5 bits of 1 dB": {"bits": 5, "step_db": 1},
    },
    "phase": {f"{bits} bits": {"bits": bits} for bits in (6, 8, 7, 5, 4, 3)},
}
USUAL_TOLERANCES = {"amplitude_db": 0.3, "phase_deg": 3, "yield_percent": 95}
PITCH_WL = 0.5
_PATCH = {"kind": "cosine", "exponent": 1}
_USUAL_GHZ = 10.0
_DEFAULT_TEXTS = {
    "sll_db": "The sidelobe goal is now {now:g} dB in place of {standard:g} dB, to suit this size and steering.",
    "difference_sll_db": "That of the differences is now {now:g} dB in place of {standard:g} dB.",
    "sidelobes_from_deg": "The sidelobes now begin at {now:g}° in place of {standard:g}°, to suit this size and goal.",
    "pitch_wl": "The spacing is now {now:g} λ in place of {standard:g} λ, to keep grating lobes out of the scan.",
    "delay_lines": "Each element now has a delay line, since with phase shifters alone the beam would squint.",
}


class Starter(Value):
    title: ClassVar[str]
    line: ClassVar[str]
    objective: ClassVar[str] = "directivity"
    frequency_ghz: Number | None = Field(default=None, ge=1e-6, le=1e6)  # None takes the middle of the band
    band: Name = ""  # as it is typed
    sll_db: Number | None = Field(default=None, ge=-80, le=-3)  # None takes the usual goal
    allows_for_errors: Flag = False

    @property
    def band_hz(self) -> tuple[float, float] | None:
        return parse_band_hz(self.band, 1e9 * (self.frequency_ghz or _USUAL_GHZ))

    @property
    def usual_ghz(self) -> float:
        return float(f"{sum(self.band_hz) / 2e9:.9g}") if self.band_hz else _USUAL_GHZ

    @property
    def band_ratios(self) -> tuple[float, float]:
        frequency_hz = 1e9 * (self.frequency_ghz or self.usual_ghz)
        low_hz, high_hz = sorted(self.band_hz or [frequency_hz] * 2)
        return low_hz / frequency_hz, high_hz / frequency_hz

    @property
    def usual_sll_db(self) -> float:
        """A goal that an array of this size reaches."""
        raise NotImplementedError

    @property
    def usual_answers(self) -> Keys:
        """To the questions whose default follows the other answers."""
        return {"sll_db": self.usual_sll_db, "frequency_ghz": self.usual_ghz}

    @property
    def changed_defaults(self) -> list[str]:
        """A sentence for each default that the user's other answers have moved."""
        usual, standard = self.usual_answers, type(self)().usual_answers
        return [
            _DEFAULT_TEXTS[key].format(now=usual[key], standard=standard[key])
            for key in _DEFAULT_TEXTS
            if usual.get(key) != standard.get(key) and getattr(self, key) is None
        ]

    def answer(self, key: str) -> Any:
        return self.usual_answers[key] if (given := getattr(self, key)) is None else given

    def keys(self) -> Keys:
        """The design's name, array, feed and beams, which take the usual sidelobe goal unless they have one."""
        raise NotImplementedError

    def design(self) -> Design:
        """Not yet solved. Raises `InputError`."""
        keys: Keys = {"element": _PATCH, "frequency_hz": self.answer("frequency_ghz") * 1e9, "band_hz": self.band_hz}
        keys |= {"objective": self.objective}
        keys |= self.keys()
        keys["beams"] = [{"sll_db": self.answer("sll_db")} | beam for beam in keys["beams"]]
        return Design.parse(keys | {"tolerances": USUAL_TOLERANCES if self.allows_for_errors else None})


class WithParts(Starter):
    objective = "eirp"
    attenuator: Name = next(iter(PLAIN_PARTS["amplitude"]))
    shifter: Name = next(iter(PLAIN_PARTS["phase"]))

    def feed(self, per: str) -> Keys:
        """A beam switch sets only the phase shifters."""
        return {
            "amplitude": {"per": per, "shared": True} | _part("amplitude", self.attenuator),
            "phase": {"per": per, "shared": False} | _part("phase", self.shifter),
            "steering": "phase_shifters",
        }


def _part(control: ControlName, name: str) -> Keys:
    return PLAIN_PARTS[control].get(name) or part_keys(control, name)
