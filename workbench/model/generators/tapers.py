"""The classic amplitude tapers. Every search tries them, and scipy's windows would take it a second to import."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from workbench.model.beam import number_of_beam
from workbench.model.design import Design
from workbench.model.edits.hand_edits import with_settings
from workbench.model.errors import InputError
from workbench.model.layout.array import Grid, Rings, centred
from workbench.model.sky.direction import direction_uv
from workbench.model.value import Floats, Number, Value, Whole

# A and ξ1 to ξ4 in rising powers of the sidelobe level: Bayliss, "Design of monopulse antenna difference patterns with
# low sidelobes".
_BAYLISS_POLYNOMIALS = (
    (0.30387530, -0.05042922, -0.00027989, -0.00000343, -0.00000002),
    (0.98583020, -0.03338850, 0.00014064, 0.00000190, 0.00000001),
    (2.00337487, -0.01141548, 0.00041590, 0.00000373, 0.00000001),
    (3.00636321, -0.00683394, 0.00029281, 0.00000161, 0.0),
    (4.00518423, -0.00501795, 0.00021735, 0.00000088, 0.0),
)
_IN_LINE_WL = 2e-3  # Positions from a file are rounded.


class Taper(Value):
    """A line window: along rows times along columns on a rectangle, along a line, or else along the radius."""

    title: ClassVar[str]

    def window(self, count: int) -> Floats:
        raise NotImplementedError

    def amplitudes(self, design: Design) -> Floats:
        if (sides := _columns_and_rows(design)) is not None:
            x_wl, y_wl = _centred_wl(design).T
            return self._along(x_wl, sides[0]) * self._along(y_wl, sides[1])
        if (offset_wl := _along_line_wl(design)) is not None:
            return self._along(offset_wl, len(offset_wl))
        return self._along(_radii_wl(design), 2 * _steps_to_edge(design) + 1)

    def _along(self, offset_wl: Floats, count: int) -> Floats:
        edge_wl = np.abs(offset_wl).max() or 1.0
        return np.interp(offset_wl, np.linspace(-edge_wl, edge_wl, count), self.window(count))


class Uniform(Taper):
    title: ClassVar[str] = "Uniform"

    def window(self, count: int) -> Floats:
        return np.ones(count)


class Chebyshev(Taper):
    title: ClassVar[str] = "Chebyshev"
    sidelobes_db: Number = Field(
        default=-30.0, ge=-120, le=-14, description="The sidelobe level that the taper is made for."
    )

    def window(self, count: int) -> Floats:
        """The weights whose pattern is a Chebyshev polynomial, from that pattern at `count` even phases."""
        order, half_turn = max(count - 1, 1), np.pi * np.arange(count) / count
        scale = np.cosh(np.arccosh(10 ** (-self.sidelobes_db / 20)) / order)
        pattern = np.cos(order * np.arccos(scale * np.cos(half_turn) + 0j)).real
        weights = np.fft.fft(pattern * np.exp(1j * order * half_turn)).real
        return weights / weights.max()


class Taylor(Chebyshev):
    title: ClassVar[str] = "Taylor"
    near_lobes: Whole = Field(
        default=4, ge=2, le=20, title="n̄", description="n̄ − 1 sidelobes are held near that level."
    )

    def window(self, count: int) -> Floats:
        zeros = np.arange(1, self.near_lobes + 1)
        terms = self._terms(zeros) * (-1) ** zeros[:-1]
        share = (2 * np.arange(count) + 1) / count - 1
        return (1 - np.cos(np.pi * np.outer(share, zeros[:-1])) @ terms) / (1 - terms.sum())

    def _terms(self, zeros: Floats) -> Floats:
        """The pattern at all but the last of the uniform aperture's first n̄ zeros, once Taylor has moved them."""
        spread = (np.arccosh(10 ** (-self.sidelobes_db / 20)) / np.pi) ** 2 + (np.arange(len(zeros)) + 0.5) ** 2
        moved_squared, zeros = zeros[-1] ** 2 * spread[:-1] / spread[-1], zeros[:-1]
        others = 1 - (zeros[:, None] / zeros) ** 2 + np.eye(len(zeros))
        return np.prod(1 - zeros[:, None] ** 2 / moved_squared, axis=1) / np.prod(others, axis=1)


class CircularTaylor(Taylor):
    title: ClassVar[str] = "Circular Taylor"

    def amplitudes(self, design: Design) -> Floats:
        from scipy.special import j0, jn_zeros

        zeros = jn_zeros(1, self.near_lobes) / np.pi
        terms = self._terms(zeros) / j0(np.pi * zeros[:-1])
        return 1 - j0(np.pi * np.outer(_aperture_shares(design), zeros[:-1])) @ terms


class Hamming(Taper):
    title: ClassVar[str] = "Hamming"

    def window(self, count: int) -> Floats:
        return np.hamming(count)


class Gaussian(Taper):
    title: ClassVar[str] = "Gaussian"
    edge_db: Number = Field(default=-15.0, ge=-100, le=0, description="The amplitude at the edge, against the centre.")

    def window(self, count: int) -> Floats:
        return 10 ** (self.edge_db / 20 * np.linspace(-1, 1, count) ** 2)


class Bayliss(Taper):
    """A difference pattern: negative amplitudes are half a turn of phase. Across its axis it is a Taylor taper."""

    title: ClassVar[str] = "Bayliss (difference)"
    sidelobes_db: Number = Field(
        default=-30.0, ge=-45, le=-15, description="The sidelobe level that the taper is made for."
    )
    near_lobes: Whole = Field(
        default=5, ge=4, le=20, title="n̄", description="n̄ − 1 sidelobes are held near that level."
    )
    axis_deg: Number | None = Field(
        default=None, ge=-360, le=360, description="The φ along which the two lobes lie; by default the beam's own."
    )

    def parameters(self) -> Floats:
        """Bayliss's A, and the four zeros ξ that he moved."""
        return np.polynomial.polynomial.polyval(self.sidelobes_db, np.transpose(_BAYLISS_POLYNOMIALS))

    def window(self, count: int) -> Floats:
        return self._line((2 * np.arange(count) + 1) / count - 1)

    def amplitudes(self, design: Design) -> Floats:
        sides, axis_deg = _columns_and_rows(design), self.axis_deg or 0.0
        along_wl, across_wl = (_centred_wl(design) @ direction_uv((90, axis_deg + turn)) for turn in (0, 90))
        if np.ptp(along_wl) < 1e-9:
            return np.zeros(len(along_wl))
        if sides and axis_deg % 90 == 0:
            along, across = sides[::-1] if axis_deg % 180 else sides
            taylor = Taylor(sidelobes_db=self.sidelobes_db, near_lobes=self.near_lobes)
            return self._along(along_wl, along) * taylor._along(across_wl, across)
        if _along_line_wl(design) is not None:
            return self._line(along_wl / along_wl.max() * (1 - 1 / len(along_wl)))
        return self._circle(_aperture_shares(design)) * np.cos(np.arctan2(across_wl, along_wl))

    def _line(self, share: Floats) -> Floats:
        """`share` runs from −1 to 1 across the aperture."""
        zeros = np.arange(self.near_lobes + 1) + 0.5
        return np.sin(np.pi * np.outer(share, zeros[:-1])) @ (self._terms(zeros) * (-1) ** np.arange(self.near_lobes))

    def _circle(self, share: Floats) -> Floats:
        from scipy.special import j1, jnp_zeros

        zeros = jnp_zeros(1, self.near_lobes + 1) / np.pi
        return j1(np.pi * np.outer(share, zeros[:-1])) @ (self._terms(zeros) / j1(np.pi * zeros[:-1]))

    def _terms(self, zeros: Floats) -> Floats:
        """The series' coefficients, from the n̄ + 1 first zeros of the aperture's own pattern."""
        spread, *first = self.parameters()
        wanted = np.concatenate([first, np.hypot(spread, np.arange(5, self.near_lobes + 1))])
        moved, zeros = wanted[:-1] * zeros[-1] / wanted[-1], zeros[:-1]
        ratios = [
            np.prod(1 - (zero / moved) ** 2) / np.prod(1 - (zero / np.delete(zeros, at)) ** 2)
            for at, zero in enumerate(zeros)
        ]
        return zeros**2 * ratios


TAPER_KINDS: dict[str, type[Taper]] = {
    "uniform": Uniform,
    "chebyshev": Chebyshev,
    "taylor": Taylor,
    "circular-taylor": CircularTaylor,
    "hamming": Hamming,
    "gaussian": Gaussian,
    "bayliss": Bayliss,
}
TAPERS = tuple(TAPER_KINDS.values())


def apply_taper(
    design: Design,
    kind: str,
    *,
    beam: str | None = None,
    sidelobes_db: float | None = None,
    near_lobes: int | None = None,
    edge_db: float | None = None,
    axis_deg: float | None = None,
) -> Design:
    """The design with a classic taper on the named beam. The name may be left out if there is only one beam.

    A parameter that is left out has the kind's own default. One that the kind lacks raises `InputError`.
    """
    if kind not in TAPER_KINDS:
        raise InputError(f"should be one of {', '.join(TAPER_KINDS)}, not '{kind!s:.40}'", "kind")
    parameters = {"sidelobes_db": sidelobes_db, "near_lobes": near_lobes, "edge_db": edge_db, "axis_deg": axis_deg}
    taper = TAPER_KINDS[kind].parse({key: value for key, value in parameters.items() if value is not None})
    return with_taper(design, number_of_beam(design.beams, beam), taper)


def with_taper(design: Design, beam: int, taper: Taper) -> Design:
    """The beam with tapered amplitudes, and delays and phases that only point it or split it. Switches stay."""
    everyone = np.arange(len(design.layout))
    if isinstance(taper, Bayliss):
        phase = design.feed.phase
        can_flip = phase is not None and phase.per != "ring" and not design.beams[beam].zero_phase
        if not (can_flip or design.beams[beam].comparator):
            raise InputError("A difference taper needs free phase shifters for each element or group; one bit will do.")
        axis_deg = design.beams[beam].axis_deg if taper.axis_deg is None else taper.axis_deg
        signed = taper.replace(axis_deg=axis_deg).amplitudes(design)
        if not signed.any():
            raise InputError(
                f"The array has no extent along φ = {axis_deg or 0:g}°, so it has no difference beam there."
            )
        amplitude, flip_deg = np.abs(signed), 180.0 * (signed < 0) + design.wiring.comparator_deg()[beam]
    else:
        amplitude, flip_deg = np.maximum(taper.amplitudes(design), 0), np.zeros(len(everyone))
    if design.feed.amplitude or not isinstance(taper, Uniform):
        design = with_settings(design, beam, "amplitude", everyone, amplitude / (amplitude.max() or 1.0))
    alone = replace(design.wiring, beams=design.beams[beam : beam + 1])
    if design.feed.delay and not (design.feed.delay.shared and len(design.beams) > 1):
        design = with_settings(design, beam, "delay", everyone, alone.uniform().delay_ps[0])
    if design.feed.phase and (design.wiring.setting_index("phase")[beam] >= 0).any():
        pointing = design.feed.phase.snap(alone.shifter_pointing_deg(design.settings.delay_ps[[beam]])[0])
        design = with_settings(design, beam, "phase", everyone, pointing + flip_deg)
    return design


def _centred_wl(design: Design) -> Floats:
    return centred(design.layout.xy_wl) if design.array.kind == "points" else design.layout.xy_wl


def _columns_and_rows(design: Design) -> tuple[int, int] | None:
    """Of a rectangular grid, even one that was imported as free points."""
    array = design.array
    if isinstance(array, Grid):
        return (array.columns, array.rows) if array.outline == "rectangle" else None
    columns, rows = (1 + int((np.diff(np.sort(each)) > _IN_LINE_WL).sum()) for each in design.layout.xy_wl.T)
    return (columns, rows) if array.kind == "points" and columns * rows == len(design.layout) else None


def _along_line_wl(design: Design) -> Floats | None:
    """Each element's offset from the middle, if all stand on one line."""
    xy_wl = _centred_wl(design)
    along_wl, across_wl = np.linalg.eigh(xy_wl.T @ xy_wl)[1].T[::-1] @ xy_wl.T
    return along_wl if np.abs(across_wl).max() < _IN_LINE_WL else None


def _radii_wl(design: Design) -> Floats:
    return np.hypot(*_centred_wl(design).T)


def _aperture_shares(design: Design) -> Floats:
    """Each element's radius over that of the continuous aperture, which reaches half a step beyond the outermost."""
    radii_wl = _radii_wl(design)
    return radii_wl / ((radii_wl.max() or 1.0) * (1 + 0.5 / _steps_to_edge(design)))


def _steps_to_edge(design: Design) -> int:
    if isinstance(design.array, Rings):
        return len(design.array.rings)
    return max(round((len(design.layout) / np.pi) ** 0.5), 1)
