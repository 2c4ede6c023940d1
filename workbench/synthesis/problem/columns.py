"""The field is linear in the weights. Elements that always share a weight are summed into one column."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES, RESTING
from workbench.model.sky.direction import front_vectors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import array_factor, cosines, phasors
from workbench.synthesis.problem.states import States

AMPLITUDE, PHASE, SWITCH = range(3)
_TERMS_PER_BATCH = 250_000
_MOST_OVERLAPPED_ELEMENTS = 600  # beyond this, a few columns are summed first
_TRACE = 1e-5


class FeedColumns:
    """A design at one spacing, as a search sees it.

    A state is `values[control, setting]`: amplitudes and phases in radians as the parts really give them, and
    switches as 0 or 1. `index[control, beam, column]` names the setting that drives a column, or is -1.
    """

    def __init__(
        self, design: Design, spacing_wl: float | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        self.checkpoint = checkpoint
        self.design, self.wiring = design, design.wiring_at(spacing_wl)
        layout, feed = self.wiring.layout, design.feed
        free = feed.controls()
        channels = np.array([layout.ring * 0, *(control.channel_of_element(layout) for control in free.values())])
        if any(control.per == "element" for control in free.values()):
            channels = np.arange(len(layout))[None]
        _, self.first_element, column_of = np.unique(channels, return_index=True, return_inverse=True, axis=1)
        self.column_of, self.count = column_of.ravel(), len(self.first_element)
        self.size, self._in_column_order = np.bincount(self.column_of), np.argsort(self.column_of, kind="stable")
        self._are_elements = np.array_equal(self.column_of, np.arange(len(layout)))
        index = np.array([self.wiring.setting_index(name)[:, self.first_element] for name in CONTROL_NAMES[:3]])
        self.index = np.ascontiguousarray(index, np.int32)
        self.settings = self.index.max(axis=(1, 2)).astype(np.int64) + 1
        self.antenna = antenna = Antenna.of(design, layout)
        if design.array.kind != "rings":
            middle_wl = (antenna.positions_wl.min(axis=0) + antenna.positions_wl.max(axis=0)) / 2
            self.antenna = replace(antenna, positions_wl=antenna.positions_wl - middle_wl)
        self.xy_wl = self.antenna.positions_wl[:, :2]
        self.radius_wl = float(np.linalg.norm(self.antenna.positions_wl, axis=1).max())
        self.working = design.working(len(layout))
        self.min_off = feed.switch.min_off if feed.switch else 0
        self.amplitudes, self.phases = States.of_attenuator(feed.amplitude), States.of_shifter(feed.phase)
        self.least_amplitude = float(self.amplitudes.values[0]) if self.amplitudes else 1.0
        if feed.amplitude and not self.amplitudes:
            self.least_amplitude = feed.amplitude.min
        # Plain columns have only their geometry: what follows from its symmetry may be relied on.
        self.is_plain = not (antenna.ports or layout.z_wl is not None or design.calibration or self.is_measured)
        self.are_rings = self.count < len(layout) and self.is_plain and all(c.per == "ring" for c in free.values())

    @property
    def is_measured(self) -> bool:
        return self.amplitudes.is_measured or self.phases.is_measured

    @property
    def polarizations(self) -> int:
        return self.antenna.parts

    def network_uv(self, beam: int) -> tuple[float, float]:
        """Where the ideal steering network, if there is one, points this beam."""
        return self.design.beams[beam].steer_uv if self.design.feed.steering == "ideal" else (0.0, 0.0)

    @cached_property
    def unit_gain(self) -> float:
        """Port patterns come on any scale. This brings one port's field to about 1, as an ideal element's is."""
        ports = self.antenna.ports
        return float(4 * np.diag(ports.overlap).real.mean()) ** -0.5 if ports else 1.0

    @cached_property
    def gains(self) -> Complexes:
        """[beam, element]: all that multiplies a column's weight on its way to an element."""
        feed, positions_wl = self.design.feed, self.antenna.positions_wl
        gains = np.ones(self.wiring.shape, complex) * self.design.channel_gains(len(positions_wl)) * self.unit_gain
        if feed.steering == "ideal":
            aims = cosines(*np.array([beam.steer_uv for beam in self.design.beams]).T, positions_wl.shape[1])  # type: ignore[call-arg]
            gains *= np.exp(-2j * np.pi * (positions_wl @ aims).T)
        for at, control, states in (AMPLITUDE, feed.amplitude, self.amplitudes), (PHASE, feed.phase, self.phases):
            if control:
                resting = np.full(gains.shape, RESTING[CONTROL_NAMES[at]])
                gains *= np.where(self.index[at][:, self.column_of] < 0, control.real_gain(resting), states.scale)
        return gains

    def summed(self, per_element: Complexes) -> Complexes:
        """Over each column's elements, along the first axis."""
        if self._are_elements:
            return per_element
        return np.add.reduceat(per_element[self._in_column_order], np.cumsum(self.size) - self.size, dtype=complex)

    def _factor(self, beam: int, towards: Floats) -> Complexes:
        """[column, direction], without the element's pattern."""
        positions_wl, gains = self.antenna.positions_wl, self.gains[beam]
        factor = np.empty((self.count, towards.shape[1]), complex)
        if len(gains) > 60 * self.count and towards.shape[1] > 2000:  # Then a transform for each column is quicker.
            for column in range(self.count):
                self.checkpoint()
                members = self.column_of == column
                factor[column] = array_factor(positions_wl[members], gains[members], towards)
            return factor
        batch = max(_TERMS_PER_BATCH // len(gains), 1)
        for start in range(0, towards.shape[1], batch):
            self.checkpoint()
            terms = phasors(positions_wl, towards[:, start : start + batch])
            terms *= gains.astype(np.complex64)[:, None]
            factor[:, start : start + batch] = self.summed(terms)
        return factor

    def element_field(self, u: Floats, v: Floats) -> Floats:
        """The strength of one element; of ports, their rms."""
        if self.antenna.ports:
            return np.sqrt((np.abs(self.antenna.basis(front_vectors(u, v))) ** 2).sum(axis=0).mean(axis=0))
        return np.sqrt(self.design.element.power(np.ravel(u), np.ravel(v)))

    def basis(self, beam: int, u: Floats, v: Floats) -> Complexes:
        """[polarization, column, direction]: the field of each column at unit weight."""
        if self.antenna.ports:
            return np.array(
                [self.summed(part * self.gains[beam][:, None]) for part in self.antenna.basis(front_vectors(u, v))]
            )
        basis = self._factor(beam, cosines(u, v, self.antenna.positions_wl.shape[1]))
        basis *= self.element_field(u, v)
        return basis[None]

    def aperture(self, beam: int, weights: Complexes) -> Aperture:
        return self.antenna.driven(weights[self.column_of] * self.gains[beam])

    @property
    def quadrature(self) -> tuple[Floats, Floats]:
        return sphere_quadrature(self.radius_wl, self.design.element, self.antenna.positions_wl.shape[1])

    def form(self, beam: int, of_elements: Complexes) -> Complexes:
        """A quadratic form in the elements' weights, as one in the columns'."""
        gains = self.gains[beam]
        return self.summed(self.summed(gains.conj()[:, None] * of_elements * gains).T).T

    def overlap(self, beam: int) -> Complexes:
        """S, such that w*·S·w is the mean power over the sphere."""
        if self.antenna.ports or len(self.xy_wl) <= max(_MOST_OVERLAPPED_ELEMENTS, 2 * self.count):
            return self.form(beam, self.antenna.overlap)
        towards, weight = self.quadrature
        overlap, batch = np.zeros((self.count, self.count), complex), max(8 * _TERMS_PER_BATCH // self.count, 1)
        for some in (slice(start, start + batch) for start in range(0, len(weight), batch)):
            factor = self._factor(beam, towards[:, some])
            overlap += (factor.conj() * weight[some]) @ factor.T
        return overlap

    def incident(self, beam: int) -> Floats:
        """[column]: the power that each is fed at unit weight."""
        return np.bincount(self.column_of, np.abs(self.gains[beam]) ** 2)

    def per_column(self, values: Floats, control: int) -> Floats:
        """[beam, column]: what one control applies."""
        index = self.index[control]
        return np.where(index < 0, RESTING[CONTROL_NAMES[control]], values[control][np.maximum(index, 0)])

    def excitation(self, values: Floats) -> Excitation:
        amplitude, phase, on = (self.per_column(values, control)[:, self.column_of] for control in range(3))
        driven = self.index[:, :, self.column_of] >= 0
        settings = {
            "amplitude": np.where(driven[AMPLITUDE], self.amplitudes.nominal_of(amplitude), 1),
            "phase": np.where(driven[PHASE], self.phases.nominal_of(phase) if self.phases else np.degrees(phase), 0),
            "switch": on,
        }
        if driven[AMPLITUDE].all():
            settings["amplitude"] = self._without_common_loss(settings["amplitude"], settings["switch"] * self.working)
        return self.wiring.snap(Excitation(settings["amplitude"], settings["phase"], settings["switch"] >= 0.5))

    def _without_common_loss(self, amplitude: Floats, on: Floats) -> Floats:
        """The same pattern with the strongest live channel at full amplitude, where the states allow that."""
        control = self.design.feed.amplitude
        if not control or control.measured or (control.bits and not control.step_db):
            return amplitude
        full = np.where(on >= 0.5, amplitude, 0).max(axis=None if control.shared else 1, keepdims=True)
        # A search leaves traces where it means zero.
        return np.where(amplitude < _TRACE * full, 0, np.minimum(amplitude / np.where(full > 0, full, 1), 1))

    def values(self, excitation: Excitation) -> Floats:
        values = np.zeros((3, max(self.settings.max(), 1)))
        real = [
            self.amplitudes.value_of(excitation.amplitude),
            self.phases.value_of(excitation.phase_deg) if self.phases else np.radians(excitation.phase_deg),
            excitation.on,
        ]
        for control, index in enumerate(self.index):
            values[control, index[index >= 0]] = real[control][:, self.first_element][index >= 0]
        return values


def distinct_rows(rows: Complexes, tolerance: float) -> list[int]:
    """Indices of rows such that every other row is within `tolerance` of one of them, in every direction.

    `rows` is [row, column, direction]. Symmetric arrays have many cuts that are alike; this finds them whatever
    the symmetry.
    """
    kept: list[int] = []
    for at, row in enumerate(rows):
        if not kept or np.abs(rows[kept] - row).sum(axis=1).max(axis=1).min() > tolerance:
            kept.append(at)
    return kept
