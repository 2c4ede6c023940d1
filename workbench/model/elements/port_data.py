"""What a simulator or a measurement says of each port. It holds for one layout, at one frequency."""

from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Strict, model_validator

from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.packed import pack, pack_smooth, smooth_steps, summed_steps, unpack
from workbench.model.size_limits import MOST_RADIUS_WL
from workbench.model.value import Complexes, Flag, Floats, Name, Number, Value, Whole

MOST_PORTS = 1024
MOST_PORT_SAMPLES = 2_400_000  # ports × directions: with the matrices, this keeps a design under the limit of a file
MOST_PORT_ANGLES = 1440
WIDEST_STEP_DEG = 30.0
SAME_FREQUENCY = 1e-3  # as a ratio: files round their frequencies
MOST_POWER_RETURNED = 1.02  # Meshes and analyzers leave a lossless network a little above 1.
_SAME_PLACE_WL = 1e-3

Packed = Annotated[str, Strict(), Field(repr=False)]
Sentence = Annotated[str, Strict(), Field(max_length=1000)]


def positions_wl(layout: Layout) -> Floats:
    """[element, (x, y, z)]"""
    return np.column_stack([layout.xy_wl, np.zeros(len(layout)) if layout.z_wl is None else layout.z_wl])


def centred(positions_wl: Floats) -> Floats:
    return positions_wl - (positions_wl.min(axis=0) + positions_wl.max(axis=0)) / 2


def is_same_frequency(one_hz: float, other_hz: float) -> bool:
    return abs(one_hz / other_hz - 1) <= SAME_FREQUENCY


class PortData(Value):
    source: Name = ""
    ports: Whole = Field(ge=1, le=MOST_PORTS)
    frequency_hz: Number | None = Field(None, ge=1, le=1e16)
    positions: Packed

    @classmethod
    def _made_for(cls, layout: Layout, **fields: Any) -> Self:
        return cls.parse(fields | {"ports": len(layout), "positions": pack(positions_wl(layout), "<f8")})

    @property
    def positions_wl(self) -> Floats:
        return unpack(self.positions, "<f8", (self.ports, 3), "positions")

    def _matrix(self, field: str) -> Complexes:
        return unpack(getattr(self, field), "<c8", (self.ports, self.ports), field)

    def misfit(self, layout: Layout, frequency_hz: float | None) -> str | None:
        """Why the data do not hold for this array."""
        if len(layout) != self.ports:
            return f"are for {self.ports:,} ports, but the array has {len(layout):,} elements"
        moves_wl = positions_wl(layout) - self.positions_wl
        moved_wl = np.linalg.norm(moves_wl - np.median(moves_wl, axis=0), axis=1)
        if moved_wl.max() > _SAME_PLACE_WL:
            return f"are for another layout: element {moved_wl.argmax() + 1} has moved by {moved_wl.max():.3g} λ"
        if self.frequency_hz and frequency_hz and not is_same_frequency(self.frequency_hz, frequency_hz):
            return f"are for {self.frequency_hz / 1e9:.7g} GHz, but the design is for {frequency_hz / 1e9:.7g} GHz"
        return None


class PortPatterns(PortData):
    """The field in front of the array for a unit wave on each port, with phases that refer to the port's element.

    Of the rest of the sphere only the power matters, and `overlap` holds that.
    """

    theta_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...] = Field(min_length=4, max_length=MOST_PORT_ANGLES)
    phi_deg: tuple[Annotated[Number, Field(ge=0, lt=360)], ...] = Field(min_length=4, max_length=MOST_PORT_ANGLES)
    peak: Number = Field(gt=1e-15, lt=1e15)
    is_realized_gain: Flag = False
    reach_wl: Number = Field(0.0, ge=0, le=2 * MOST_RADIUS_WL)  # the farthest that a phase centre is from its element
    doubts: tuple[Sentence, ...] = Field((), max_length=8)
    overlap: Packed
    samples: Packed

    @classmethod
    def of(cls, layout: Layout, fields: Complexes, overlap: Complexes, **facts: Any) -> Self:
        """`fields` is [port, Ludwig 3 (x, y), θ, φ]."""
        peak = float(np.abs(fields).max())
        stored = {"peak": peak, "overlap": pack(overlap / peak**2, "<c8"), "samples": pack_smooth(fields / peak)}
        return cls._made_for(layout, **facts, **stored)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        check_port_grid(np.array(self.theta_deg), np.array(self.phi_deg))
        if self.ports * len(self.theta_deg) * len(self.phi_deg) > MOST_PORT_SAMPLES:
            raise InputError(f"are more than the limit of {MOST_PORT_SAMPLES:,} ports × directions", "samples")
        _ = self.positions_wl, self._steps()
        if self._matrix("overlap").diagonal().real.min() <= 0:
            raise InputError("says that a port radiates nothing", "overlap")
        return self

    def _steps(self) -> Floats:
        return smooth_steps(self.samples, (self.ports, 2, len(self.theta_deg), len(self.phi_deg)), "samples")

    def fields(self) -> Complexes:
        return summed_steps(self._steps()) * self.peak

    def overlap_matrix(self) -> Complexes:
        return self._matrix("overlap").astype(complex) * self.peak**2


def check_port_grid(theta_deg: Floats, phi_deg: Floats) -> None:
    if theta_deg[0] != 0 or theta_deg[-1] < 90:
        raise InputError(f"must run from 0° to at least 90°, not from {theta_deg[0]:g}° to {theta_deg[-1]:g}°", "theta")
    for name, angles in ("theta", theta_deg), ("phi", np.append(phi_deg, phi_deg[0] + 360)):
        steps = np.diff(angles)
        if steps.min() < 1e-3:
            raise InputError("must rise from each angle to the next", name)
        if steps.max() > WIDEST_STEP_DEG:
            low, high = angles[steps.argmax() :][:2]
            advice = f"export the whole sky, in steps of at most {WIDEST_STEP_DEG:g}° and better 2° to 5°"
            raise InputError(f"has no samples between {low:g}° and {high:g}°; {advice}", name)


class Scattering(PortData):
    """The ports' S-parameters: reflected waves = S · incident waves."""

    reference_ohms: Number | None = Field(None, gt=0, le=1e9)  # None if the ports differ in it
    matrix: Packed

    @classmethod
    def of(cls, layout: Layout, matrix: Complexes, **facts: Any) -> Self:
        check_passive(matrix)
        return cls._made_for(layout, matrix=pack(matrix, "<c8"), **facts)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _ = self.positions_wl
        _check_stored(self)
        return self

    def values(self) -> Complexes:
        return self._matrix("matrix").astype(complex)


@lru_cache(maxsize=4)
def _check_stored(scattering: Scattering) -> None:
    """Once, since every edit of a design validates its parts again."""
    check_passive(scattering.values())


def check_passive(matrix: Complexes) -> None:
    returned, drives = np.linalg.eigh(matrix.conj().T @ matrix)
    if returned[-1] > MOST_POWER_RETURNED:
        drive = f"one drive, strongest on port {np.abs(drives[:, -1]).argmax() + 1},"
        raise InputError(
            f"is not passive: {drive} gets back {returned[-1]:.3g} times the power that it sends", "matrix"
        )
