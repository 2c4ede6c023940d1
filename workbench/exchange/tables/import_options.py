"""The answers to what a file may leave open."""

from typing import Literal

from pydantic import Field

from workbench.model.errors import InputError
from workbench.model.value import Flag, Name, Number, Value, Whole

LengthUnit = Literal["wl", "m", "cm", "mm", "um", "km", "in", "mil", "ft"]
AmplitudeUnit = Literal["linear", "power", "db", "attenuation"]
AngleUnit = Literal["deg", "rad"]
PhaseOrigin = Literal["array", "element"]
PortOrder = Literal["listed", "positions", "rows", "columns"]
DecimalMark = Literal["point", "comma"]
Holds = Literal["errors", "corrections"]
StatesBy = Literal["code", "volts"]


class ImportOptions(Value):
    frequency_hz: Number | None = Field(default=None, ge=1, le=1e16)
    unit: LengthUnit | None = None
    amplitude: AmplitudeUnit | None = None
    angle: AngleUnit | None = None
    columns: tuple[Name, ...] | None = None
    decimal: DecimalMark | None = None
    encoding: Name | None = None
    sheet: Name | None = None
    beam: Name | None = None
    block: Whole | None = Field(default=None, ge=1)
    variables: tuple[Name, ...] | None = None
    phase_origin: PhaseOrigin | None = None
    port_order: PortOrder | None = None
    holds: Holds | None = None  # of a calibration
    states_by: StatesBy | None = None  # what the numbers of a part's rows or files are
    normal_deg: Number | None = Field(default=None, ge=-360, le=360)  # a turntable's angle at the array's normal
    flatten: Flag = False
    keep_axes: Flag = False


def needed(option: str, why: str) -> InputError:
    """A question: the field is the command-line option that answers it, and the window asks in its own form."""
    return InputError(f"is needed: {why}", f"--{option}")
