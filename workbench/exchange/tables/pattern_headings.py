"""What a pattern's column holds: `dB(GainTotal) [] - Freq='5GHz' Phi='90deg'`, `re(rETheta) [mV]`, `E-plane (dBi)`."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from workbench.exchange.tables.numerals import is_number, parse_quantity
from workbench.exchange.tables.units import AMPLITUDE_UNITS, ANGLE_UNITS, HERTZ, unit_named
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_COLUMNS

_FILLERS = "normalized normalised normalize norm relative measured simulated received system value part log"
_FILLERS += " plane cut pol at in"
_WORDS = {
    "measure": {
        "gain": "gain g",
        "realized gain": "realizedgain realisedgain realized realised rlzd",
        "directivity": "directivity dir",
        "power": "power",
        "field": "field e",
    },
    "component": {
        "total": "total tot",
        "theta": "theta θ th",
        "phi": "phi φ ph",
        "x": "l3x",
        "y": "l3y",
        "ex": "ex",
        "ey": "ey",
        "ez": "ez",
        "right": "rhcp",
        "left": "lhcp",
        "co": "copolar copol co",
        "cross": "crosspolar crosspol cross xpol cx",
        "horizontal": "horizontal horiz hor hpol",
        "vertical": "vertical vert ver vpol",
    },
    "part": {
        "size": "abs magnitude mag amplitude amp level pattern s21 s12 rssi signal response",
        "phase": "phase cang ang arg",
        "real": "real re",
        "imag": "imaginary imag im",
    },
    "unit": {"db": "db10 db20 dbic dbi dbd db", "dbm": "dbm", "linear": "linear lin", "deg": "deg °", "rad": "rad"},
    "": {"": _FILLERS},
}
_MEANING = {
    word: (key, value) for key, kinds in _WORDS.items() for value, words in kinds.items() for word in words.split()
}
_TOKEN = re.compile("|".join(sorted(_MEANING, key=len, reverse=True)))
_NUMBER = r"[-+]?\d{1,12}(?:[.,]\d{1,20})?(?:e[-+]?\d{1,2})?"
_FIXED_ANGLE = re.compile(rf"(phi|φ|theta|θ)[ _]?=?[ _]?'?({_NUMBER})(?![\d.,]* ?[kmgt]?hz) ?(deg(?:rees)?|°|rad)?'?")
_FIXED_FREQUENCY = re.compile(rf"(?:\bf(?:req(?:uency)?)? ?= ?)?'?(?<![\d.])({_NUMBER})[ _]?([kmgt]?hz)'?")
# A model's own variables, which may be called scan_phi or hold a frequency.
_VARIATION = re.compile(r"(?<![$\w])(?!(?:phi|theta|freq)=)[$\w]{1,40}='[^']{0,60}'")
_MARK_IN_NAME = re.compile(r"(?<=\d)p(?=\d+ ?[kmg]hz)|(?:(?<=\b\d)|(?<=[_x]\d)|(?<=[_x]\d\d))_(?=\d+ghz)")  # 2p4GHz
_BARE_FREQUENCY = re.compile(r"f(?:req(?:uency)?)?[ _=]{0,3}(?=\d{3}|\d+[.,]\d)")
_LOGARITHM = re.compile(r"([12]0) ?\* ?log10(?=\()")
_ARITHMETIC = re.compile(r"[*^]|\b(?:sqrt|pow|ln|log|log10|exp)\(")
_PLANES = {
    0: re.compile(r"(?<![a-z])(?:e[- _]?(?:plane|cut)|xo?z|az(?:imuth)?(?![a-z]))"),
    90: re.compile(r"(?<![a-z])(?:h[- _]?(?:plane|cut)|yo?z|el(?:evation)?(?![a-z]))"),
}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_HFSS_FIELD = re.compile(r"(?<![a-z])re(?=total|theta|phi|l3[xy]|[rl]hcp)")
# r*Re{E_x}, re(rEX) and ImEz; but re_x is the real part of something else.
_CARTESIAN = re.compile(r"(?:(?<![a-z])e[_ ]?|(?<![a-z])re|(?<=\bre|\bim)e|(?<=\babs)e)([xyz])(?=re\b|im\b|[^a-z]|$)")
_TIMES_DISTANCE = re.compile(r"^r ?[*·] ?")
_OTHER_RESULT = re.compile(r"axial|(?<![a-z])(ratio|ar|xpd|error|std|rcs)(?![a-z=])|\bs\(")
_MOST_LENGTH = 1000
POWER_RATIOS = "gain", "realized gain", "directivity"


@dataclass(frozen=True)
class PatternHeading:
    measure: str = ""
    component: str = "total"
    part: str = "size"
    unit: str = ""
    db_factor: float = 1  # turns the column's dB into those of power: HFSS can take 10·log of a field
    is_named_in_full: bool = False  # as simulators do, where a gain that is not marked as dB is not in dB
    is_doubtful: bool = False  # It has words that are not understood.
    theta_deg: float | None = None
    phi_deg: float | None = None
    is_named_plane: bool = False  # E-plane and the like, whose φ is our choice
    frequency_hz: float | None = None
    variation: str = ""
    number: float | None = None  # The heading is a bare number: a φ or a frequency.


@lru_cache(MOST_COLUMNS)
def pattern_heading(cell: str) -> PatternHeading | None:
    """None if it is no column of a pattern's values."""
    text = unicodedata.normalize("NFKC", cell[:_MOST_LENGTH].replace("º", "°")).casefold().lstrip("#!%/ ")
    if _OTHER_RESULT.search(_VARIATION.sub(" ", text)):
        return None
    try:
        if (match := _BARE_FREQUENCY.match(text)) and is_number(text[match.end() :]):
            text = text[match.end() :]
        return _bare_number(text) if is_number(text) else _described(text.replace("−", "-").replace("’", "'"))
    except InputError:
        return None


def _value(text: str) -> tuple[float, str]:
    return parse_quantity(text, "point" if "." in text else "comma")


def _bare_number(text: str) -> PatternHeading | None:
    number, unit = _value(text)
    if not unit:
        return PatternHeading(number=number)
    if unit in HERTZ:
        return PatternHeading(frequency_hz=number * HERTZ[unit])
    return PatternHeading(phi_deg=number) if unit_named(unit) == "deg" else None


def _described(text: str) -> PatternHeading | None:
    found: dict[str, object] = {}
    variation, text = " ".join(_VARIATION.findall(text)), _VARIATION.sub(" ", text)
    text = re.sub(r"\bx[- _]pol", "xpol", _LOGARITHM.sub(r"db\1", _MARK_IN_NAME.sub(".", text)))
    text = _CARTESIAN.sub(r" field e\1 ", _TIMES_DISTANCE.sub("", text))
    is_gain_or_power = re.search(r"(?<![a-z])db(?:ic?|d|m)(?![a-z])", text) is not None
    for name, number, unit in _FIXED_ANGLE.findall(text):
        key = "phi_deg" if name in ("phi", "φ") else "theta_deg"
        found[key] = _value(number)[0] * (57.29577951308232 if unit == "rad" else 1)
    if match := _FIXED_FREQUENCY.search(text := _FIXED_ANGLE.sub(" ", text)):
        found["frequency_hz"] = _value(match[1])[0] * HERTZ[match[2]]
        text = text.replace(match[0], " ")
    for phi_deg, plane in _PLANES.items():
        if plane.search(text):
            found, text = {"phi_deg": phi_deg, "is_named_plane": True} | found, plane.sub(" ", text)
    for match in _BRACKETS.finditer(text):
        if (unit := unit_named(match[1] or match[2] or "")) in (*AMPLITUDE_UNITS, *ANGLE_UNITS) and unit != "power":
            found["unit"], text = unit, text.replace(match[0], " ")
    tokens = list[str]()
    for word in re.findall(r"[^\W_]+|°", _HFSS_FIELD.sub(" field ", text)):
        parts = _TOKEN.findall(word)
        if "".join(parts) == word:
            tokens += parts
        else:
            found["is_doubtful"] = True
    said = {key: value for key, value in map(_MEANING.__getitem__, reversed(tokens)) if key}
    is_level = (said | found).get("unit") in ("db", "dbm") and ("is_doubtful" not in found or is_gain_or_power)
    if not (is_level or said.keys() - {"unit"} or found.keys() & {"phi_deg", "theta_deg", "frequency_hz"}):
        return None
    if _ARITHMETIC.search(text):  # The root of a gain is no longer a power.
        said.pop("measure", None)
    is_ratio, is_field = said.get("measure") in POWER_RATIOS, said.get("measure") == "field"
    found["db_factor"] = 0.5 if is_ratio and "db20" in tokens else 2 if is_field and "db10" in tokens else 1
    found["is_named_in_full"] = is_ratio and ("component" in said or "[]" in text.replace(" ", "") or "abs" in tokens)
    if said.get("unit") == "db":  # dB(rETotal) [V] is in dB.
        found["unit"] = "db"
    return PatternHeading(variation=variation, **(said | found))  # type: ignore[arg-type]
