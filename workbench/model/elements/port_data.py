"""What a simulator or a measurement says of each port. It holds for one layout, at one frequency or across a band."""

from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Strict, model_validator

from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.packed import Packed, as_complex, pack, pack_smooth, unpack, unpack_smooth
from workbench.model.size_limits import MOST_FREQUENCIES, MOST_RADIUS_WL
from workbench.model.spectrum import DOUBTFUL_ERROR_DB, band_doubts, between, delay_of, is_same_frequency, shares
from workbench.model.value import Complexes, Flag, Floats, Integers, Name, Number, Value, Whole

MOST_PORTS = 1024
# These three keep a design under the limit of its file.
MOST_PORT_SAMPLES = 4_800_000  # ports × directions
MOST_BAND_SAMPLES = 12_000_000  # ports × directions × frequencies
MOST_MATRIX_VALUES = 3_200_000  # ports × ports × frequencies
MOST_PATTERN_FREQUENCIES = 41
MOST_PORT_ANGLES = 1440
WIDEST_STEP_DEG = 30.0
MOST_POWER_RETURNED = 1.02  # Meshes and analyzers leave a lossless network a little above 1.
_ALL = slice(None)
_SAME_PLACE_WL = 1e-3

Hertz = Annotated[Number, Field(ge=1, le=1e16)]
Sentence = Annotated[str, Strict(), Field(max_length=1000)]


def most_frequencies(ports: int) -> int:
    return min(MOST_FREQUENCIES, MOST_MATRIX_VALUES // ports**2)


class PortData(Value):
    """Positions are in wavelengths at `frequency_hz`. The data are for it, or else for each of `frequencies_hz`.

    The ports are in the order of the elements. `port_names` and `port_numbers` say which of the files' each one is.
    """

    source: Name = ""
    ports: Whole = Field(ge=1, le=MOST_PORTS)
    port_names: tuple[Name, ...] = Field((), max_length=MOST_PORTS)
    port_numbers: tuple[Whole, ...] = Field((), max_length=MOST_PORTS)  # none if element n has port n
    frequency_hz: Hertz | None = None
    frequencies_hz: tuple[Hertz, ...] = Field((), max_length=MOST_FREQUENCIES)
    error_between_db: Number | None = None  # of the interpolation in frequency
    doubts: tuple[Sentence, ...] = Field((), max_length=8)
    positions: Packed

    @classmethod
    def _made_for(cls, layout: Layout, **fields: Any) -> Self:
        return cls.parse(fields | {"ports": len(layout), "positions": pack(layout.xyz_wl, "<f8")})

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        if self.port_names and len(self.port_names) != self.ports:
            raise InputError(f"should hold one for each of the {self.ports:,} ports", "port_names")
        if self.port_numbers and sorted(self.port_numbers) != list(range(1, self.ports + 1)):
            raise InputError(f"should hold each of 1 to {self.ports:,} once", "port_numbers")
        if self.frequencies_hz and (self.frequency_hz is None or (np.diff(self.frequencies_hz) <= 0).any()):
            raise InputError("should rise, and have frequency_hz beside them", "frequencies_hz")
        if len(self.frequencies_hz) > (most := most_frequencies(self.ports)):
            raise InputError(f"are limited to {most} for {self.ports:,} ports", "frequencies_hz")
        return self

    @property
    def positions_wl(self) -> Floats:
        return unpack(self.positions, "<f8", (self.ports, 3), "positions")

    @property
    def numbers(self) -> Integers:
        """[element]: its port's number in the files, from 1."""
        return np.array(self.port_numbers or range(1, self.ports + 1))

    @property
    def ratios(self) -> Floats:
        """The data's frequencies over `frequency_hz`."""
        return np.array(self.frequencies_hz) / self.frequency_hz if self.frequencies_hz else np.ones(1)

    def _matrices(self, field: str) -> Complexes:
        return unpack(getattr(self, field), "<c8", (len(self.ratios), self.ports, self.ports), field)

    def open_doubts(self, band_hz: tuple[float, float] | None, most_error_db: float = DOUBTFUL_ERROR_DB) -> list[str]:
        sampled_hz = self.frequencies_hz or list(filter(None, [self.frequency_hz]))
        return [*self.doubts, *band_doubts(sampled_hz, self.error_between_db, band_hz, most_error_db)]

    def misfit(self, layout: Layout, frequency_hz: float | None) -> str | None:
        """Why the data do not hold for this array."""
        if len(layout) != self.ports:
            return f"are for {self.ports:,} ports, but the array has {len(layout):,} elements"
        moves_wl = layout.xyz_wl - self.positions_wl
        moved_wl = np.linalg.norm(moves_wl - np.median(moves_wl, axis=0), axis=1)
        if moved_wl.max() > _SAME_PLACE_WL:
            return f"are for another layout: element {moved_wl.argmax() + 1} has moved by {moved_wl.max():.3g} λ"
        if self.frequency_hz and frequency_hz and not is_same_frequency(self.frequency_hz, frequency_hz):
            return f"are for {self.frequency_hz / 1e9:.7g} GHz, but the design is for {frequency_hz / 1e9:.7g} GHz"
        return None


class PortPatterns(PortData):
    """The field for a unit wave on each port, with phases that refer to the port's element.

    Unless it `keeps_back`, only the front is kept: of the rest there is only the power, in `overlap`.
    """

    theta_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...] = Field(min_length=4, max_length=MOST_PORT_ANGLES)
    phi_deg: tuple[Annotated[Number, Field(ge=0, lt=360)], ...] = Field(min_length=4, max_length=MOST_PORT_ANGLES)
    peak: Number = Field(gt=1e-15, lt=1e15)
    is_realized_gain: Flag = False
    keeps_back: Flag = False
    reach_wl: Number = Field(0.0, ge=0, le=2 * MOST_RADIUS_WL)  # the farthest that a phase centre is from its element
    delays: tuple[Number, ...] = Field((), max_length=MOST_PORTS)  # each port's, in periods of `frequency_hz`
    overlap: Packed
    samples: Packed

    @classmethod
    def of(cls, layout: Layout, fields: Complexes, overlaps: Complexes, **facts: Any) -> Self:
        """`fields` is [frequency, port, Ludwig 3 (x, y), θ, φ]. It is scaled in place, since it may be large."""
        peak = max(float(np.abs(each).max()) for each in fields)
        fields /= peak
        stored = {"peak": peak, "overlap": pack(overlaps / peak**2, "<c8"), "samples": pack_smooth(fields)}
        return cls._made_for(layout, **facts, **stored)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        check_port_grid(np.array(self.theta_deg), np.array(self.phi_deg))
        if self.ports * len(self.theta_deg) * len(self.phi_deg) > most_samples(len(self.ratios)):
            raise InputError(
                f"are more than the limit of {most_samples(len(self.ratios)):,} at each frequency", "samples"
            )
        if self.delays and len(self.delays) != self.ports:
            raise InputError(f"should hold one for each of the {self.ports:,} ports", "delays")
        _ = self.positions_wl, self._samples()
        if self._matrices("overlap").diagonal(0, 1, 2).real.min() <= 0:
            raise InputError("says that a port radiates nothing", "overlap")
        return self

    def _samples(self) -> Floats:
        shape = len(self.ratios), self.ports, 2, len(self.theta_deg), len(self.phi_deg)
        return unpack_smooth(self.samples, shape, "samples")

    @property
    def _delays(self) -> Floats:
        return np.array(self.delays or [0.0] * self.ports)

    @property
    def lacks_back(self) -> bool:
        return not self.keeps_back and 90 < self.theta_deg[-1] < 180

    def fields(self, frequency_ratio: float = 1.0, rows: int | None = None, ports: slice = _ALL) -> Complexes:
        """[port, Ludwig 3 (x, y), θ, φ], for the first so many θ."""
        samples = self._samples()[:, ports, :, :rows]
        total = np.zeros(samples.shape[1:-1], np.complex64)
        for at, share in shares(self.ratios, frequency_ratio, self._delays[ports]).items():
            total += as_complex(samples[at]) * (share * self.peak).astype(np.complex64)[:, None, None, None]
        return total

    def overlap_matrix(self, frequency_ratio: float = 1.0) -> Complexes:
        """Between frequencies it holds only while `overlap_turn_rad` is small."""
        apart = self._delays - self._delays[:, None]
        return between(self.ratios, self._matrices("overlap").__getitem__, frequency_ratio, apart) * (self.peak**2 + 0j)

    def overlap_turn_rad(self, frequency_ratio: float) -> float:
        """How far the overlap of the two farthest ports turns between the frequencies that give this one's."""
        used = self.ratios[list(shares(self.ratios, frequency_ratio))]
        step = np.diff(used).max(initial=0) if len(used) > 1 else 4 * abs(used[0] - frequency_ratio)
        # A line or a parabola serves less well than a cubic, and a held value least.
        scale = {1: 8, 2: 4, 3: 2}.get(len(used), 1)
        return float(2 * np.pi * np.linalg.norm(np.ptp(self.positions_wl, axis=0)) * step * scale)


def most_samples(frequencies: int) -> int:
    """Ports × directions at each frequency."""
    return min(MOST_PORT_SAMPLES, MOST_BAND_SAMPLES // frequencies)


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
    port_ohms: tuple[Annotated[Number, Field(gt=0, le=1e9)], ...] = Field((), max_length=MOST_PORTS)  # if they differ
    matrix: Packed

    @classmethod
    def of(cls, layout: Layout, matrices: Complexes, **facts: Any) -> Self:
        """`matrices` is [port, port], or one such for each of `frequencies_hz`."""
        return cls._made_for(layout, matrix=pack(matrices, "<c8"), **facts)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _ = self.positions_wl
        if self.port_ohms and len(self.port_ohms) != self.ports:
            raise InputError(f"should hold one for each of the {self.ports:,} ports", "port_ohms")
        _check_stored(self.matrix, self.ports, len(self.ratios))
        return self

    @property
    def matrices(self) -> Complexes:
        """[frequency, port, port]"""
        return self._matrices("matrix")

    def values(self, frequency_ratio: float = 1.0) -> Complexes:
        delays = matrix_delays(self.ratios, self.matrices, self.positions_wl) if self.frequencies_hz else 0.0
        return between(self.ratios, self.matrices.__getitem__, frequency_ratio, delays).astype(complex)

    @property
    def root_ohms(self) -> Floats:
        """√(each port's reference impedance over the typical one)"""
        ohms = np.array(self.port_ohms or [1.0] * self.ports)
        return np.sqrt(ohms / np.median(ohms))

    def reordered(self, order: Integers) -> Self:
        """Element n gets what element `order[n]` had."""
        lists = {"port_names": self.port_names, "port_numbers": self.numbers.tolist(), "port_ohms": self.port_ohms}
        changes = {key: [values[at] for at in order] for key, values in lists.items() if values}
        return self.replace(matrix=pack(self.matrices[:, order][:, :, order], "<c8"), **changes)


def matrix_delays(ratios: Floats, matrices: Complexes, xyz_wl: Floats) -> Floats:
    """[port, port], in periods: the way from one element to the other, and what cables add to all alike."""
    apart_wl = np.linalg.norm(xyz_wl[:, None] - xyz_wl, axis=2)
    turns = [
        np.angle(np.vdot(matrices[at], matrices[at + 1] * np.exp(2j * np.pi * step * apart_wl)))
        for at, step in enumerate(np.diff(ratios))
    ]
    return apart_wl + delay_of(ratios, np.array(turns))


@lru_cache(maxsize=4)
def _check_stored(text: str, ports: int, frequencies: int) -> None:
    """Once, since every edit of a design validates its parts again."""
    for matrix in unpack(text, "<c8", (frequencies, ports, ports), "matrix"):
        check_passive(matrix.astype(complex))


def check_passive(matrix: Complexes) -> None:
    returned, drives = np.linalg.eigh(matrix.conj().T @ matrix)
    if returned[-1] > MOST_POWER_RETURNED:
        drive = f"one drive, strongest on port {np.abs(drives[:, -1]).argmax() + 1},"
        raise InputError(
            f"is not passive: {drive} gets back {returned[-1]:.3g} times the power that it sends", "matrix"
        )
