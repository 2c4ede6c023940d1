"""The field is linear in the weights. Elements that always share a weight are summed into one column."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench.model.cases import Case
from workbench.model.computed_once import computed_once
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES, RESTING
from workbench.model.layout.array import centred
from workbench.model.sky.direction import front_vectors, steering_phasors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.field.sums import batches
from workbench.synthesis.problem.states import States

AMPLITUDE, PHASE, SWITCH, DELAY = CONTROLS = range(len(CONTROL_NAMES))
_MOST_OVERLAPPED_ELEMENTS = 600  # beyond this, a few columns are summed first
_OVERLAP_PRECISION = 1e-7
# With this many elements in a column, and this many directions, a transform for each column is quicker than a basis.
_LEAST_TRANSFORMED_ELEMENTS, _LEAST_TRANSFORMED_DIRECTIONS = 60, 2000
_TRACE = 1e-5


def as_vectors(*cosines: Floats) -> Floats:
    """[3, direction] from (x, y, z), or from (u, v) in front."""
    return np.reshape(front_vectors(*cosines) if len(cosines) == 2 else cosines, (3, -1))


class FeedColumns:
    """A design at one spacing and in one case, by default in the middle of its band, as a search sees it.

    A state is `values[control, setting]`, on the scale of each stage's `States`. `index[control, beam, column]` names
    the setting that drives a column, or is -1.
    """

    def __init__(
        self,
        design: Design,
        spacing_wl: float | None = None,
        checkpoint: Callable[[], None] = lambda: None,
        case: Case | None = None,
    ) -> None:
        self.checkpoint = checkpoint
        self.design, self.wiring = design, design.wiring_at(spacing_wl)
        self.case = case or design.case(0, self.wiring.middle_ratio)
        self.frequency_ratio = self.case.frequency_ratio
        self.frequency_hz = design.frequency_hz and design.frequency_hz * self.frequency_ratio
        layout, feed = self.wiring.layout, design.feed
        free = feed.controls()
        channels = np.array([layout.ring * 0, *(control.channel_of_element(layout) for control in free.values())])
        if any(control.per == "element" for control in free.values()):
            channels = np.arange(len(layout))[None]
        _, self.first_element, column_of = np.unique(channels, return_index=True, return_inverse=True, axis=1)
        self.column_of, self.count = column_of.ravel(), len(self.first_element)
        self.size, self._in_column_order = np.bincount(self.column_of), np.argsort(self.column_of, kind="stable")
        self._are_elements = np.array_equal(self.column_of, np.arange(len(layout)))
        index = np.array([self.wiring.setting_index(name)[:, self.first_element] for name in CONTROL_NAMES])
        self.index = np.ascontiguousarray(index, np.int32)
        self.settings = self.index.max(axis=(1, 2)).astype(np.int64) + 1
        self.antenna = antenna = Antenna.of(design, layout, self.frequency_ratio)
        if design.array.kind != "rings":
            self.antenna = replace(antenna, positions_wl=centred(antenna.positions_wl))
        self._centre_wl = (antenna.positions_wl - self.antenna.positions_wl)[:1]
        self.xy_wl = self.antenna.positions_wl[:, :2]
        self.radius_wl = float(np.linalg.norm(self.antenna.positions_wl, axis=1).max())
        self.working = self.case.working(len(layout))
        self.min_off = feed.switch.min_off if feed.switch else 0
        middle_hz = design.frequency_hz and design.frequency_hz * self.wiring.middle_ratio
        self.stages = [States.of(name, free.get(name), middle_hz) for name in CONTROL_NAMES]
        self.amplitudes, self.phases = self.stages[AMPLITUDE], self.stages[PHASE]
        self.least_amplitude = self.amplitudes.least
        self.is_measured = any(stage.is_measured for stage in self.stages)
        # Plain columns have only their geometry: what follows from its symmetry may be relied on.
        self.is_flat = self.antenna.is_separable and layout.z_wl is None and not self.antenna.is_spherical
        self.is_plain = self.is_flat and not (design.calibration or self.is_measured)
        self.are_rings = self.count < len(layout) and self.is_plain and all(c.per == "ring" for c in free.values())
        self._in_cases: dict[Case, FeedColumns] = {}
        self._antennas: dict[int, Antenna] = {}

    def in_case(self, case: Case) -> "FeedColumns":
        """The same columns and settings at the case's frequency, and with its failures. Another aim is another beam."""
        assert case.steer_deg is None
        if (key := replace(case, beam=0)) == self.case:
            return self
        if key not in self._in_cases:
            self._in_cases[key] = FeedColumns(self.design, self.wiring.spacing_wl, self.checkpoint, key)
        return self._in_cases[key]

    def antenna_of(self, beam: int) -> Antenna:
        """Its first part is the beam's wanted polarization or, for an axial ratio alone, the stronger hand."""
        if beam not in self._antennas:
            self._antennas[beam] = self.antenna.for_beam(wanted := self.design.beams[beam])
            if wanted.axial_ratio_db is not None and wanted.polarization is None:
                hands = [replace(self.antenna, polarization=hand) for hand in ("rhcp", "lhcp")]
                self._antennas[beam] = max(hands, key=lambda each: np.abs(each.basis(wanted.aim)[0]).sum())
        return self._antennas[beam]

    @property
    def polarizations(self) -> int:
        return self.antenna.parts

    def has_phases(self, beam: int) -> bool:
        """Whether shifters or delay lines turn any of its weights."""
        return bool((self.index[[PHASE, DELAY], beam] >= 0).any())

    def network_uv(self, beam: int) -> tuple[float, float]:
        """Where the ideal steering network, if there is one, points this beam."""
        return self.design.beams[beam].steer_uv if self.design.feed.steering == "ideal" else (0.0, 0.0)

    @computed_once
    def unit_gain(self) -> float:
        """Port patterns come on any scale. This brings one port's field to about 1, as an ideal element's is."""
        ports = self.antenna.ports
        return float(4 * np.diag(ports.overlap).real.mean()) ** -0.5 if ports else 1.0

    @computed_once
    def gains(self) -> Complexes:
        """[beam, element]: all that multiplies a column's weight on its way to an element."""
        design, ratio = self.design, self.frequency_ratio
        gains = np.exp(1j * np.radians(self.wiring.steering_deg(ratio))) * self.unit_gain
        gains *= design.channel_gains(len(self.xy_wl), self.case)
        if design.feed.steering == "ideal":  # About the centre, so that a symmetric array's field is real.
            gains /= steering_phasors(self._centre_wl, np.array([beam.aim for beam in design.beams]).T)
        for stage, index in zip(self.stages, self.index, strict=True):
            if stage.control:
                resting = stage.control.real_gain(np.array([RESTING[stage.name]]), self.frequency_hz)
                gains *= np.where(index[:, self.column_of] < 0, resting, stage.scale)
        return gains

    def summed(self, per_element: Complexes) -> Complexes:
        """Over each column's elements, along the first axis."""
        if self._are_elements:
            return per_element
        return np.add.reduceat(per_element[self._in_column_order], np.cumsum(self.size) - self.size, dtype=complex)

    def element_powers(self, beam: int, towards: Floats) -> Floats:
        """[polarization, direction]: of one element; of elements that differ, their mean."""
        antenna = self.antenna_of(beam)
        if antenna.is_separable:
            return antenna.element.strength(towards)[None] ** 2
        bases = (antenna.basis(towards[:, some]) for some in batches(towards.shape[1], len(self.xy_wl)))
        return np.hstack([(np.abs(basis) ** 2).mean(axis=1) for basis in bases])

    def element_field(self, *cosines: Floats) -> Floats:
        return np.sqrt(self.element_powers(0, as_vectors(*cosines)).sum(axis=0))

    def basis(self, beam: int, *cosines: Floats) -> Complexes:
        """[polarization, column, direction]: the field of each column at unit weight. See `as_vectors`."""
        antenna, gains, towards = self.antenna_of(beam), self.gains[beam], as_vectors(*cosines)
        basis = np.empty((antenna.parts, self.count, towards.shape[1]), complex)
        if len(gains) > _LEAST_TRANSFORMED_ELEMENTS * self.count and towards.shape[1] > _LEAST_TRANSFORMED_DIRECTIONS:
            for column in range(self.count):
                self.checkpoint()
                basis[:, column] = antenna.fields.driven(gains * (self.column_of == column))(towards)
            return basis
        for some in batches(towards.shape[1], 2 * len(gains)):
            self.checkpoint()
            for part, terms in enumerate(antenna.basis(towards[:, some])):
                basis[part, :, some] = self.summed(terms * gains.astype(terms.dtype)[:, None])
        return basis

    def aperture(self, beam: int, weights: Complexes) -> Aperture:
        return self.antenna_of(beam).driven(weights[self.column_of] * self.gains[beam])

    def form(self, beam: int, of_elements: Complexes) -> Complexes:
        """A quadratic form in the elements' weights, as one in the columns'."""
        gains = self.gains[beam]
        return self.summed(self.summed(gains.conj()[:, None] * of_elements * gains).T).T

    def overlap(self, beam: int) -> Complexes:
        """S, such that w*·S·w is the mean power over the sphere."""
        if self.antenna.ports or len(self.xy_wl) <= max(_MOST_OVERLAPPED_ELEMENTS, 2 * self.count):
            return self.form(beam, self.antenna.overlap)
        mean, gains = self.antenna.planned(np.empty((3, 0)), _OVERLAP_PRECISION, with_mean=True), self.gains[beam]
        overlap = np.empty((self.count, self.count), complex)
        for column in range(self.count):
            self.checkpoint()
            field = mean.forward(gains * (self.column_of == column))
            overlap[:, column] = self.summed(mean.adjoint(field) * gains.conj())
        return overlap

    def incident(self, beam: int) -> Floats:
        """[column]: the power that each is fed at unit weight."""
        return np.bincount(self.column_of, np.abs(self.gains[beam]) ** 2)

    def per_column(self, values: Floats, control: int) -> Floats:
        """[beam, column]: what one control applies."""
        index = self.index[control]
        return np.where(index < 0, RESTING[CONTROL_NAMES[control]], values[control][np.maximum(index, 0)])

    def no_values(self) -> Floats:
        return np.zeros((len(self.stages), max(self.settings.max(), 1)))

    def excitation(self, values: Floats) -> Excitation:
        driven, settings = self.index[:, :, self.column_of] >= 0, {}
        for control, stage in enumerate(self.stages):
            nominal = stage.nominal_of(self.per_column(values, control)[:, self.column_of])
            settings[stage.name] = np.where(driven[control], nominal, RESTING[stage.name])
        if driven[AMPLITUDE].all():
            settings["amplitude"] = self._without_common_loss(settings["amplitude"], settings["switch"] * self.working)
        if driven[DELAY].all() and not self.stages[DELAY].is_measured:
            settings["delay"] -= settings["delay"].min(axis=1, keepdims=True)
        return self.wiring.snap(Excitation.of(settings))

    def _without_common_loss(self, amplitude: Floats, on: Floats) -> Floats:
        """The same pattern with the strongest live channel at full amplitude, where the states allow that."""
        control = self.design.feed.amplitude
        if not control or control.measured or (control.bits and not control.step_db):
            return amplitude
        full = np.where(on >= 0.5, amplitude, 0).max(axis=None if control.shared else 1, keepdims=True)
        # A search leaves traces where it means zero.
        return np.where(amplitude < _TRACE * full, 0, np.minimum(amplitude / np.where(full > 0, full, 1), 1))

    def values(self, excitation: Excitation) -> Floats:
        values = self.no_values()
        for stage, own, index in zip(self.stages, values, self.index, strict=True):
            own[index[index >= 0]] = stage.value_of(excitation.setting(stage.name)[:, self.first_element][index >= 0])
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
