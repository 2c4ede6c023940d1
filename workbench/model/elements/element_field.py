"""What an imported element pattern holds besides its levels: its phase and polarization, and other frequencies."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.computed_once import computed_once
from workbench.model.elements.port_data import MOST_PATTERN_FREQUENCIES, Hertz, check_port_grid
from workbench.model.errors import InputError
from workbench.model.packed import Packed, as_complex, pack_smooth, unpack, unpack_smooth
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.sky.direction import ludwig_axes
from workbench.model.spectrum import between
from workbench.model.value import Complexes, Floats, Number, Value

_STEP_DEG = 0.5  # of the table that is looked up: straight lines in it err by under -70 dB
_Thetas = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=180)], ...], Field(min_length=4, max_length=MOST_PATTERN_THETAS)
]
_Phis = Annotated[tuple[Annotated[Number, Field(ge=0, lt=360)], ...], Field(min_length=4, max_length=MOST_PATTERN_PHIS)]


class ElementBand(Value):
    """The size of the field at each frequency, on the table's own grid."""

    frequencies_hz: tuple[Hertz, ...] = Field(min_length=2, max_length=MOST_PATTERN_FREQUENCIES)
    error_between_db: Number | None = None
    strengths: Packed

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if (np.diff(self.frequencies_hz) <= 0).any():
            raise InputError("must rise", "frequencies_hz")
        return self

    def strength_at(self, frequency_hz: float, shape: tuple[int, int]) -> Floats:
        strengths = unpack(self.strengths, "<f4", (len(self.frequencies_hz), *shape), "strengths")
        return np.maximum(between(np.array(self.frequencies_hz), strengths.__getitem__, frequency_hz).real, 0)


class ElementField(Value):
    """The complex field in Ludwig's third components, with a peak of 1, at one frequency or at each of a band's."""

    theta_deg: _Thetas
    phi_deg: _Phis
    frequencies_hz: tuple[Hertz, ...] = Field((), max_length=MOST_PATTERN_FREQUENCIES)
    delay_ps: Number = 0.0  # such as a cable's
    co_polar: Literal["x", "y", "+45", "-45", "rhcp", "lhcp"]
    reach_wl: Number = Field(0.0, ge=0, le=10)
    samples: Packed

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        check_port_grid(np.array(self.theta_deg), np.array(self.phi_deg))
        if (np.diff(self.frequencies_hz) <= 0).any():
            raise InputError("must rise", "frequencies_hz")
        self._samples()
        return self

    def _samples(self) -> Floats:
        shape = len(self.frequencies_hz) or 1, 2, len(self.theta_deg), len(self.phi_deg)
        return unpack_smooth(self.samples, shape, "samples")

    def at(self, frequency_hz: float | None) -> Self:
        if not (self.frequencies_hz and frequency_hz):
            return self
        samples = as_complex(self._samples()).__getitem__
        field = between(np.array(self.frequencies_hz), samples, frequency_hz, self.delay_ps * 1e-12)
        return self.replace(frequencies_hz=(), delay_ps=0.0, samples=pack_smooth(field / (np.abs(field).max() or 1)))

    @computed_once
    def _table(self) -> Complexes:
        """[θ, φ, (x, y)] on even steps, with one more past each end."""
        from scipy.interpolate import CubicSpline

        field = np.moveaxis(as_complex(self._samples()[0]), 0, -1)
        turn_deg = np.append(self.phi_deg, self.phi_deg[0] + 360)
        around = CubicSpline(turn_deg, np.concatenate([field, field[:, :1]], axis=1), axis=1, bc_type="periodic")
        field = around(np.arange(-180, 180 + 2 * _STEP_DEG, _STEP_DEG))
        down_deg = np.arange(0, self.theta_deg[-1] + 2 * _STEP_DEG, _STEP_DEG)
        return np.ascontiguousarray(CubicSpline(self.theta_deg, field)(down_deg), np.complex64)

    def vector(self, towards: Floats) -> Complexes:
        """[3, ...], of a field at one frequency."""
        table, (x, y, z) = self._table, towards
        theta_deg = np.degrees(np.arctan2(np.hypot(x, y), z))
        down = np.minimum(theta_deg, self.theta_deg[-1]) / _STEP_DEG
        across = np.maximum(np.degrees(np.arctan2(y + 0, x + 0)) + 180, 0) / _STEP_DEG  # + 0 makes -0 into 0.
        row, column = down.astype(np.intp), across.astype(np.intp)
        down, across = ((each - whole).astype(np.float32)[..., None] for each, whole in ((down, row), (across, column)))
        upper = table[row, column] * (1 - across) + table[row, column + 1] * across
        lower = table[row + 1, column] * (1 - across) + table[row + 1, column + 1] * across
        parts = (upper + (lower - upper) * down) * (theta_deg <= self.theta_deg[-1] + 1e-4)[..., None]
        along_x, along_y = ludwig_axes(towards)
        return along_x * parts[..., 0] + along_y * parts[..., 1]
