"""A beam over a band: the worst value of each figure, and the frequency at which it falls.

Lobes pass a fixed direction as the frequency changes, so regions, nulls and gains are sampled several times a lobe.
The cuts cost far more, but the pattern mostly just shrinks as the frequency rises, so they need fewer samples. Every
crest that the samples show is then closed in on.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.data_frequencies import data_ratios
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.frequencies import frequency_text
from workbench.model.value import Complexes
from workbench.pattern.field.antenna import Antenna, Aperture, decibels
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.sampling.survey import Checkpoint

Samples = dict[float, BeamFigures]  # by the ratio to the design's frequency
_PER_LOBE, _FINE_PER_LOBE = 4, 12  # samples: all over the band, and beside a crest
_PER_LOBE_IN_BUILDS = 3
_LEAST_SAMPLES, _LEAST_WITH_CUTS = 9, 3
_WIDEST_STEP = 0.15  # between cuts, as a share of the frequency: the element's pattern does not shrink with the rest
_HIDDEN_DB = 1.0  # how far a crest can stand above samples a quarter of a lobe apart
_NEGLIGIBLE = 0.003  # dB or degrees
_MOST_ROUNDS = 6
_MORE_IS_BETTER = "least_", "directivity", "coverage", "realized_gain", "net_gain", "eirp", "taper", "slope", "front_to"
# What says where a figure was found is taken from the frequency at which that figure is worst.
_GOES_WITH = {"sidelobe_": "sll_db", "cut_sll": "sll_db", "sky_sidelobe": "sky_sll_db", "peak_": "pointing_loss_db"}
_GOES_WITH |= {"cut_deviation": "deviation_db", "sky_envelope": "sky_sll_db"}
_NUMBERS = re.compile(r"-?\d[\d.,]*")


class Designed(NamedTuple):
    """A beam at one frequency, without errors."""

    beam: Beam
    aperture: Aperture
    figures: BeamFigures
    frequency_ratio: float = 1.0


class BeamInBand:
    """One beam of an excitation, measured at each frequency that it takes. `turn` multiplies its weights."""

    def __init__(
        self,
        design: Design,
        excitation: Excitation,
        number: int,
        turn: Complexes | float = 1.0,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.design, self.beam, self.checkpoint = design, design.beams[number], checkpoint
        self._wiring = replace(design.wiring_at(excitation.spacing_wl), beams=[self.beam])
        self._excitation, self._turn = excitation.of_beam(number), turn
        self._full: Samples = {}
        self._quick: Samples = {}  # without the cuts

    def aperture(self, ratio: float) -> Aperture:
        layout, case = self._wiring.layout, self.design.case(frequency_ratio=ratio)
        weights = self._wiring.weights(self._excitation, ratio)[0] * self.design.channel_gains(len(layout), case)
        return Antenna.of(self.design, layout, ratio).for_beam(self.beam).driven(weights * self._turn)

    @cached_property
    def lobes_per_ratio(self) -> tuple[float, float]:
        """How many pass a fixed direction as the frequency changes by the design's own; and how many pass the cuts."""
        wiring, xyz_wl = self._wiring, self._wiring.layout.xyz_wl
        lag_wl = self._excitation.delay_ps[0] * 1e-12 * (wiring.frequency_hz or 0)
        if wiring.feed.steering == "ideal":
            lag_wl = lag_wl - wiring.pointing_phase_deg()[0] / 360
        width_wl = 2 * float(np.linalg.norm(xyz_wl - xyz_wl.mean(axis=0), axis=1).max())
        # Delays that point nowhere could ask for any number of samples; such a beam fails at whichever are taken.
        passing = width_wl + min(float(np.ptp(lag_wl)), width_wl)
        if self.design.coupling or wiring.layout.frames is not None or self.beam.planes_deg != "all":
            return passing, passing
        # Delays in proportion to x and y only move the point about which the pattern shrinks.
        plane = np.column_stack([xyz_wl[:, :2], np.ones(len(xyz_wl))])
        left_wl = lag_wl - plane @ np.linalg.lstsq(plane, lag_wl, rcond=None)[0]
        return passing, min(float(np.ptp(left_wl) + np.ptp(xyz_wl[:, 2])), passing)

    def worst(self, whole_sky: bool = True) -> BeamFigures:
        """Each figure at its worst, with `worst_hz` saying where. The whole sky is seen at the edges and the middle."""
        (passing, left), full, quick = self.lobes_per_ratio, self._full, self._quick
        self._take(self._evenly(0, _LEAST_WITH_CUTS), full, whole_sky)
        self._take(self._evenly(_PER_LOBE * left + 1 / (_WIDEST_STEP * self._wiring.middle_ratio), 0), full)
        self._take(self._evenly(_PER_LOBE * passing, _LEAST_SAMPLES), quick)
        keys = {limit.worst_key for limit in beam_limits(self.beam)} | {"directivity_dbi", "eirp_db", "coverage_dbi"}
        quick_keys = {key for key in keys if any(each.value(key) is not None for each in quick.values())}
        # The cuts are needed there only if a limit rests on them.
        self._take(data_ratios(self.design, self.beam), full if keys - quick_keys - {"coverage_dbi"} else quick)
        for _ in range(_MOST_ROUNDS):
            self._take({ratio for key in keys - quick_keys for ratio in _near_crests(full, key, left)}, full)
            self._take({ratio for key in quick_keys for ratio in _near_crests(quick | full, key, passing)}, quick)
        return _worst_figures(full, quick, self.design.frequency_hz or 1)

    def for_builds(self, worst: BeamFigures) -> list[Designed]:
        """The frequencies at which a build with errors must hold: those that are worst as designed, and a spread."""
        rate = self.lobes_per_ratio[0 if self.beam.masks or self.beam.nulls else 1]
        found_hz = (worst.worst_hz.get(limit.worst_key) for limit in beam_limits(self.beam))
        ratios = self._evenly(_PER_LOBE_IN_BUILDS * rate, _LEAST_WITH_CUTS)
        for ratio in (each / (self.design.frequency_hz or 1) for each in found_hz if each):
            if not np.isclose(ratios, ratio).any():
                ratios.append(ratio)
        self._take(ratios, self._full)
        return [Designed(self.beam, self.aperture(ratio), self._full[ratio], ratio) for ratio in sorted(ratios)]

    def _evenly(self, per_ratio: float, least: int) -> list[float]:
        """An odd number, the band's ends among them."""
        low, high = self.design.band_ratios
        return np.linspace(low, high, max(math.ceil(per_ratio * (high - low)) + 1, least) | 1).round(12).tolist()

    def _take(self, ratios: Iterable[float], into: Samples, whole_sky: bool = False) -> None:
        off, with_cuts = int(np.count_nonzero(~self._excitation.on)), into is self._full
        for ratio in sorted(set(ratios) - self._full.keys() - into.keys()):
            if self.checkpoint:
                self.checkpoint()
            aperture, squinted = self.aperture(ratio), self._wiring.squinted(self.beam, ratio)
            figures = measure_beam(aperture, self.beam, off, whole_sky, self.checkpoint, with_cuts, squinted)
            into[ratio] = _with_exact_pointing_loss(figures, aperture, self.beam)


def designed_cases(
    design: Design, figures: Mapping[str, BeamFigures], checkpoint: Checkpoint | None = None
) -> list[Designed]:
    """All in which a build of a measured design must hold."""
    if design.band_hz:
        beams = (BeamInBand(design, design.settings, at, 1.0, checkpoint) for at in range(len(design.beams)))
        return [case for each in beams for case in each.for_builds(figures[each.beam.name])]
    antenna = Antenna.of(design)
    pairs = zip(design.beams, design.weights, strict=True)
    return [Designed(beam, antenna.for_beam(beam).driven(weights), figures[beam.name]) for beam, weights in pairs]


def _with_exact_pointing_loss(figures: BeamFigures, aperture: Aperture, beam: Beam) -> BeamFigures:
    """The cuts take the sample nearest to the aim, which is too rough on the flank of a beam that squints."""
    is_from_cuts = figures.pointing_loss_db is not None and not aperture.antenna.is_spherical
    if not is_from_cuts or beam.shape != "pencil" or beam.planes_deg != "all" or figures.peak_towards is None:
        return figures
    peak_db, aim_db = (float(decibels(aperture.power_towards(np.array(at)))) for at in (figures.peak_towards, beam.aim))
    return replace(figures, pointing_loss_db=max(peak_db - aim_db, 0.0))


def _near_crests(samples: Samples, key: str, rate: float) -> Iterator[float]:
    """Frequencies between the samples at which a figure may be worse than at any of them."""
    known = sorted((ratio, value) for ratio, each in samples.items() if (value := each.value(key)) is not None)
    if len(known) < 3:
        return
    ratios, bad = np.array(known).T
    bad *= _sign(key)
    padded = np.pad(bad, 1, constant_values=-np.inf)
    for at in np.flatnonzero((bad >= padded[:-2]) & (bad >= padded[2:]) & (bad > bad.max() - _HIDDEN_DB)):
        near = slice(first := min(max(int(at) - 1, 0), len(bad) - 3), first + 3)
        steps = np.diff(ratios[near])
        bend, slope, top = np.polyfit((ratios[near] - ratios[at]) / steps.sum(), bad[near] - bad[at], 2)
        if np.ptp(bad[near]) < _NEGLIGIBLE or bend >= 0:
            continue
        crest = ratios[at] - steps.sum() * slope / (2 * bend)
        if not ratios[near][0] < crest < ratios[near][2]:
            continue
        is_wide = steps * rate * _FINE_PER_LOBE > 1
        # A neighbour may lie on another lobe, so a parabola is trusted only through close samples.
        if is_wide.any() and bad[at] > bad.max() - _HIDDEN_DB * (steps.max() * rate * _PER_LOBE) ** 2:
            yield from (ratios[near][:2] + steps / 2)[is_wide].round(12).tolist()
        elif bad[at] + top - slope**2 / (4 * bend) > bad.max() + _NEGLIGIBLE:
            yield round(float(crest), 12)


def _sign(key: str) -> int:
    return -1 if key.startswith(_MORE_IS_BETTER) else 1


def _worst_figures(full: Samples, quick: Samples, frequency_hz: float) -> BeamFigures:
    samples = dict(sorted((quick | full).items()))
    base = full[min(full)]
    if dark := [ratio for ratio, each in full.items() if not each.radiates]:
        return replace(full[dark[0]], warnings=_warnings({dark[0]: full[dark[0]]}, frequency_hz))
    numbered = {
        name: [f"{name[:4]}_{number}_db" for number in range(1, len(getattr(base, name)) + 1)]
        for name in ("nulls_db", "masks_db")
    }
    names = [each.name for each in fields(base)]
    plain = [name for name in names if any(isinstance(getattr(each, name), float) for each in full.values())]
    worst_at = {}
    for key in *plain, *numbered["nulls_db"], *numbered["masks_db"]:
        values = {ratio: value for ratio, each in samples.items() if (value := each.value(key)) is not None}
        # A pattern with no sidelobes passes; one with no width does not.
        lacking = [ratio for ratio, each in full.items() if each.value(key) is None and key.endswith("bw_deg")]
        if lacking or values:
            worst_at[key] = lacking[0] if lacking else max(values, key=lambda ratio: _sign(key) * values[ratio])
    for name in names:
        for start, key in _GOES_WITH.items():
            if name.startswith(start) and key in worst_at:
                worst_at[name] = worst_at[key]
    worst = {name: getattr(samples[worst_at[name]], name) for name in names if name in worst_at}
    for name, keys in numbered.items():
        worst[name] = tuple(samples[worst_at[key]].value(key) if key in worst_at else None for key in keys)
    worst["mask_limits"] = tuple(
        samples[worst_at.get(key, min(full))].mask_limits[at] for at, key in enumerate(numbered["masks_db"])
    )
    by_sidelobes = sorted(full, key=lambda ratio: ratio != worst_at.get("sky_sll_db"))
    return replace(
        base,
        **worst,
        warnings=_warnings({ratio: full[ratio] for ratio in by_sidelobes}, frequency_hz),
        worst_hz={key: float(f"{at * frequency_hz:.10g}") for key, at in worst_at.items() if _varies(samples, key)},
    )


def _varies(samples: Samples, key: str) -> bool:
    values = [each.value(key) for each in samples.values()]
    numbers = [value for value in values if isinstance(value, float)]
    return bool(numbers) and max(numbers) - min(numbers) > 1e-4


def _warnings(samples: Samples, frequency_hz: float) -> tuple[str, ...]:
    """Each kind once, from the first frequency that has it."""
    kinds: dict[str, str] = {}
    for ratio, figures in samples.items():
        for text in figures.warnings:
            kinds.setdefault(_NUMBERS.sub("", text), f"at {frequency_text(ratio * frequency_hz)}, {text}")
    return tuple(kinds.values())
