"""What a column's heading means: `X (mm)`, `x_mm`, `pos x / mm` and `# x [mm]` are all x, in mm."""

import re
import unicodedata
from typing import NamedTuple

from workbench.exchange.tables.units import AMPLITUDE_UNITS, ANGLE_UNITS, HERTZ, LENGTH_UNITS, unit_named

_NAMES = {
    "x": "x xpos posx xcoord east easting",
    "y": "y ypos posy ycoord north northing",
    "z": "z zpos posz zcoord up",
    "height": "height altitude alt",
    "radius": "radius r rho ρ",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "group": "group subarray",
    "beam": "beam",
    "element": "element elem id index idx n no nr number",
    "source": "source port",
    "on": "on enabled enable active switch",
    "failed": "failed fail flagged flag dead bad broken faulty defective",
    "working": "working ready ok good alive healthy operational",
    "status": "status state health",
    "terminated": "terminated",
    "amplitude": "amplitude amp ampl magnitude mag weight weights taper excitation",
    "power": "power",
    "attenuation": "attenuation atten att",
    "phase": "phase ph",
    "steering": "steering",
    "delay": "delay delays timedelay ttd",
    "real": "real re",
    "imag": "imag im imaginary",
    "theta": "theta θ",
    "phi": "phi φ",
    "angle": "angle ang",
    "azimuth": "azimuth az",
    "elevation": "elevation el elev",
    "frequency": "frequency freq",
    "gain": "gain gaintotal realizedgain realizedgaintotal directivity dirtotal level pattern",
}
ANGLE_ROLES = "theta", "phi", "angle", "azimuth", "elevation"
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split()}
_EARTH_FRAMES = {"etrs", "itrf", "ecef"}
_FILLERS = {"pos", "position", "coord", "coordinate", "location", "element", "antenna", "weight", "excitation"}
_FILLERS |= {"relative", "normalized", "normalised", "total", "realized", "realised", "angle", "shift", *_EARTH_FRAMES}
_FILLERS |= {"norm", "name", "label", "is", "enu", "local", "ant", "center", "centre", "mid", "over", "w"}
_TAIL_FILLERS = _FILLERS - {"w", "center", "centre", "mid"}  # `w_re` is of a weight, but `amp_w` is in watts.
_TRAILING = {"position", "pos", "coord", "coordinate", "name", "label", "no", "nr", "number", "id", "index", "shift"}
_LEADING = {"relative", "normalized", "normalised", "realized", "realised", "total"}
_UNITS = {*LENGTH_UNITS, *ANGLE_UNITS, *AMPLITUDE_UNITS} - {"power", "attenuation"}
_OF_WEIGHT = re.compile(r"\|w(?:eight)?\||\b(abs|arg|angle|re|real|im|imag)\(w(?:eight)?\)")
_PART_NAMES = {None: "amplitude", "abs": "amplitude", "arg": "phase", "angle": "phase"}
_RUN_TOGETHER = re.compile(r"(?<=[a-z])(?=[A-Z])(?!B\b)|(?<=[a-z])(?=dB\b)|(?<=^[xyzXYZ])(?=(?:[cm]m|wl)$)")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")


class Heading(NamedTuple):
    place: int
    text: str
    role: str  # '' if it is not understood
    unit: str  # '' if none is given; perhaps not a known one
    cell: str = ""  # as written, where `text` is tidied for messages


def name_key(text: str) -> str:
    """The same for spellings that differ only in case, blanks or how accents are stored."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def heading_of(place: int, cell: str) -> Heading:
    heading = _heading(place, cell)
    if not heading.role and (spaced := _RUN_TOGETHER.sub(" ", heading.text)) != heading.text:
        # Only what leaves no doubt: `xPosition_mm` and `PhaseDeg`, but not `BeamID`.
        found = _heading(place, spaced)
        if found.role in ("x", "y", "z", "amplitude", "phase") and found.unit in ("", *_UNITS):
            return heading._replace(role=found.role, unit=found.unit)
    return heading


def _heading(place: int, cell: str) -> Heading:
    text = cell.lstrip("#!%/ ").strip()[:120]
    name = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    # HFSS heads a column dB(GainTotal) [].
    name = re.sub(r"^db\((\w+)\).*", r"\1 db", name)
    name = _OF_WEIGHT.sub(lambda match: _PART_NAMES.get(match[1], match[1]), name)
    bracketed = [unit for match in _BRACKETS.finditer(name) if (unit := (match[1] or match[2] or "").strip())]
    words = re.findall(r"[^\W_]+|[°%]", _BRACKETS.sub(" ", name))
    is_earth_centred = not _EARTH_FRAMES.isdisjoint(words)
    while len(words) > 1 and words[0] in _FILLERS and _leads_to_role(words[1:]):
        words.pop(0)
    role, rest = _ROLE_OF.get(words[0], "") if words else "", [word for word in words[1:] if word not in _TAIL_FILLERS]
    if role == "real" and rest and _ROLE_OF.get(rest[0]) in ("gain", "phase", "attenuation"):
        role = ""  # what a part really gives, and no real part
    if len(words) == 1 and unit_named(words[0]) == "deg":
        role, rest = "angle", words
    if rest[:1] == ["in"] and len(rest) > 1:
        rest.pop(0)
    unit = " ".join(dict.fromkeys(unit_named(each) for each in (" ".join(rest), *bracketed) if each))
    if words[:2] == ["time", "delay"]:
        role, unit = "delay", unit.removeprefix("delay").strip()
    if words[:1] == ["f"] and unit and unit in HERTZ:
        role = "frequency"
    if words in (["position"], ["turntable"], ["position", "deg"]) and unit in ANGLE_UNITS:
        role = "angle"
    return Heading(place, text, role, unit or ("m" if is_earth_centred else ""), cell)


def _leads_to_role(words: list[str]) -> bool:
    return next((word in _ROLE_OF for word in words if word in _ROLE_OF or word not in _FILLERS), False)


def joined_words(words: list[str]) -> list[str]:
    """A header's words, with those that cannot stand alone joined to their heading: `X Position`, `Phase deg`."""
    cells: list[str] = []
    for word in words:
        follows = name_key(word).rstrip(".") in _TRAILING or unit_named(word) in _UNITS
        if cells and (follows or name_key(cells[-1]) in _LEADING):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
