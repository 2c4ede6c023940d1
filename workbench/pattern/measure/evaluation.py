"""The exact measurement of a whole design: the only source of figures that a user sees."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits, raised_figures
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.model.excitation import Excitation
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Antenna, decibels
from workbench.pattern.measure import obstacles, verdict
from workbench.pattern.measure.band import BeamInBand, Designed
from workbench.pattern.measure.checks import FIGURE_TITLES, Check, check_beam, figure_text
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.measure.layout_warnings import layout_faults
from workbench.pattern.measure.main_beam import main_beam_figures, main_beam_keys
from workbench.pattern.measure.monte_carlo import Builds, simulate_builds
from workbench.pattern.measure.squint import advice_on_steering, short_range_text
from workbench.pattern.measure.upright import is_z_up
from workbench.pattern.sampling.survey import Checkpoint


@dataclass(frozen=True)
class Evaluation:
    design: Design
    beams: dict[str, BeamFigures]
    checks: tuple[Check, ...]
    feed_faults: tuple[str, ...] = ()
    elements: int = 1  # of the layout that was measured, which a free spacing can make differ from the design's
    builds: Builds | None = field(default=None, compare=False, repr=False)  # if the design has tolerances
    field_warnings: tuple[str, ...] = ()
    advice: str = ""  # from a search that missed the specification: a change that it found to work
    steering_advice: str = ""  # on the squint of the first beam that misses its specification over a band

    @property
    def faults(self) -> list[str]:
        """Hardware that the feed does not have, and limits that do not hold."""
        return [*self.feed_faults, *(str(check) for check in self.checks if check.is_limit and not check.passed)]

    @cached_property
    def meets_spec(self) -> bool:
        """No faults, and every sidelobe goal is reached."""
        return not self.feed_faults and all(check.passed for check in self.checks)

    @property
    def margin_db(self) -> float | None:
        """The least of goal minus obtained sidelobe level; None if a beam is dark or none has sidelobes."""
        least = min(-check.excess for check in self.checks if check.key == "sll_db")
        return least if np.isfinite(least) else None

    @property
    def directivity_dbi(self) -> float | None:
        """The least over the beams; for a custom beam, that in its coverage."""
        return self._least("directivity")

    @property
    def eirp_db(self) -> float | None:
        """The least over the beams."""
        return self._least("eirp")

    @property
    def net_gain_dbi(self) -> float | None:
        """The gain net of the attenuators: the least over the beams."""
        return self._least("eirp", "net_gain_dbi")

    @property
    def eirp_dbm(self) -> float | None:
        """The least over the beams; None unless the feed gives a channel's power."""
        return self._least("eirp", "eirp_dbm")

    @property
    def gains_text(self) -> str:
        """A sentence with the gain and any EIRP, and whose they are; empty if a beam radiates nothing."""
        if self.net_gain_dbi is None:
            return ""
        counted = [f"'{name}'" for name in raised_figures("eirp", self.design.beams)]
        whose = "" if len(self.beams) == 1 else f" of {counted[0]}" if len(counted) == 1 else ", in the weakest beam"
        eirp = "" if self.eirp_dbm is None else f"; EIRP {figure_text('eirp_dbm', self.eirp_dbm)}"
        return f"Gain{whose}: {figure_text('net_gain_dbi', self.net_gain_dbi)}{eirp}."

    @property
    def gain_db(self) -> float | None:
        """What a gain objective raises; None under the other objectives."""
        return self._least(self.design.objective)

    @property
    def yield_percent(self) -> float | None:
        """None unless the design has tolerances."""
        return self.builds.yield_percent if self.builds else None

    def _least(self, objective: str, figure: str = "") -> float | None:
        raised = raised_figures(objective, self.design.beams)
        values = [self.beams[name].value(figure or key) for name, key in raised.items()]
        return None if None in values else min((value for value in values if value is not None), default=None)

    @property
    def off(self) -> int:
        """The least number of elements that are off in any beam."""
        return min(figures.off for figures in self.beams.values())

    @property
    def verdict_text(self) -> str:
        """One line: what is missed; or that the specification is met, and where if that is not everywhere."""
        return verdict.verdict_text(self.design, self.beams, self.checks, len(self.feed_faults))

    @cached_property
    def obstacle_text(self) -> str:
        """What stands between this design and its specification; empty if nothing does."""
        obstacle = obstacles.obstacle_text(self.design, self.beams, self.checks)
        return " ".join(filter(None, [obstacle, self.steering_advice, self.advice]))

    @property
    def warnings(self) -> list[str]:
        """Each is said once, however many beams it holds for."""
        names = defaultdict[str, list[str]](list)
        for name, figures in self.beams.items():
            for warning in figures.warnings:
                names[warning].append(name)
        own = [f"{', '.join(beams)}: {warning}" for warning, beams in names.items()]
        return list(dict.fromkeys([*own, *self.field_warnings, *self.design.code_warnings]))

    def shown_keys(self, beam: str) -> list[str]:
        """The figures that a beam of its shape has, on this array."""
        wanted, figures = next(each for each in self.design.beams if each.name == beam), self.beams[beam]
        always = {"sll_db", "directivity_dbi", "eirp_db", "taper_efficiency_percent", "dynamic_range_db", "off"}
        always |= {"net_gain_dbi", *main_beam_keys(wanted, is_z_up(self.design))}
        always |= set() if self.design.feed.channel_power_dbm is None else {"eirp_dbm"}
        always |= {"hpbw_deg", "fnbw_deg", "sky_sll_db"} if wanted.has_widths else set()
        always |= {limit.key for limit in beam_limits(wanted)}
        return [key for key in FIGURE_TITLES if key in always or getattr(figures, key, None) is not None]

    def unchecked_keys(self, beam: str) -> list[str]:
        """The figures worth showing for a beam beside those that its specification checks."""
        checked = {check.key for check in self.checks if check.beam == beam}
        return [key for key in self.shown_keys(beam) if key not in checked]

    def to_dict(self) -> dict[str, Any]:
        """What `workbench evaluate --json` prints. Undefined figures are None."""
        return {
            "faults": self.faults,
            "margin_db": _rounded(self.margin_db),
            "off": self.off,
            "directivity_dbi": _rounded(self.directivity_dbi),
            "eirp_db": _rounded(self.eirp_db),
            "net_gain_dbi": _rounded(self.net_gain_dbi),
            **({} if self.design.feed.channel_power_dbm is None else {"eirp_dbm": _rounded(self.eirp_dbm)}),
            **self._yield_dict(),
            "beams": {beam.name: self._figures_dict(beam) for beam in self.design.beams},
            **({"worst_at_hz": self._worst_hz_dict()} if self.design.band_hz else {}),
            "meets_spec": self.meets_spec,
            "verdict": f"{self.verdict_text}. {self.obstacle_text}".strip(),
            "warnings": self.warnings,
            "doubts": [str(doubt) for doubt in open_doubts(self.design)],
        }

    def _worst_hz_dict(self) -> dict[str, dict[str, float]]:
        return {
            beam.name: {key: found[key] for key in self._figures_dict(beam) if key in found}
            for beam in self.design.beams
            for found in [self.beams[beam.name].worst_hz]
        }

    def _yield_dict(self) -> dict[str, Any]:
        if self.builds is None:
            return {}
        percent, builds, _ = estimate = self.builds.estimate
        interval = [_rounded(each) for each in estimate.interval_percent]
        return {"yield_percent": _rounded(percent), "yield_interval_percent": interval, "yield_builds": builds}

    def _figures_dict(self, beam: Beam) -> dict[str, Any]:
        keys = self.shown_keys(beam.name) + [limit.key for limit in beam_limits(beam)]
        keys += ["least_hpbw_deg", "least_fnbw_deg"] if beam.has_widths else []
        keys += ["ripple_db", "deviation_db"] if beam.coverage_deg else []
        keys.append("dynamic_range_ratio")
        figures = {key: _rounded(self.beams[beam.name].value(key), 5 if key == "slope_per_deg" else 3) for key in keys}
        masks = (check for check in self.checks if check.beam == beam.name and check.mask_limit)
        return figures | {
            each.key.replace("_db", "_level_db"): _rounded(each.as_level(each.obtained)) for each in masks
        }


def evaluate(design: Design) -> Evaluation:
    """Measure the design's excitation, or a uniform one if it has none, against its specification."""
    return measure(design, design.settings)


def measure(
    design: Design,
    excitation: Excitation,
    *,
    whole_sky: bool = True,
    steering_deg: Floats | None = None,
    checkpoint: Checkpoint | None = None,
) -> Evaluation:
    """Measure any excitation of the design's array; what the feed could not make is reported as a fault.

    `steering_deg` is a table's own steering column, which is then used in place of the feed's. A search does
    without the `whole_sky`, and its yield is then from builds of its own, which no verdict is given on.
    """
    wiring = design.wiring_at(excitation.spacing_wl)
    turn = np.ones((len(design.beams), 1))
    faults = [*wiring.faults(excitation), *layout_faults(design, wiring.layout)]
    if steering_deg is not None:
        turn = np.exp(1j * np.radians(steering_deg - wiring.steering_deg()))
        astray = np.abs(np.angle(turn, deg=True)).max(axis=1) > 0.05
        faults += [
            f"{design.beams[at].name}: steering_deg is not what the feed applies" for at in np.flatnonzero(astray)
        ]
    beams, measured, steering_advice = {}, [], ""
    checks: list[Check] = []
    antenna = Antenna.of(design, wiring.layout, design.band_ratios[0])
    weights = wiring.weights(excitation) * design.channel_gains(len(wiring.layout)) * turn
    for number, beam in enumerate(design.beams):
        if design.band_hz:
            in_band = BeamInBand(design, excitation, number, turn[number], checkpoint)
            got = in_band.worst(whole_sky)
            measured += in_band.for_builds(got) if design.tolerances else []
        else:
            aperture, off = antenna.for_beam(beam).driven(weights[number]), np.count_nonzero(~excitation.on[number])
            measured.append(
                Designed(beam, aperture, got := measure_beam(aperture, beam, int(off), whole_sky, checkpoint))
            )
        if (power_dbm := design.feed.channel_power_dbm) is not None and got.net_gain_dbi is not None:
            got = replace(got, eirp_dbm=power_dbm + float(decibels(len(wiring.layout) - got.off)) + got.net_gain_dbi)
        if too_short := short_range_text(wiring, number):
            got = replace(got, warnings=(too_short, *got.warnings))
        beams[beam.name], own = got, check_beam(beam, got, design.objective != "margin")
        checks += own
        steering_advice = steering_advice or advice_on_steering(design, wiring, number, np.abs(weights[number]), own)
    builds = None
    if goal := design.tolerances:
        wanted = goal.yield_percent
        builds = simulate_builds(design, goal, measured, wanted, is_search=not whole_sky, checkpoint=checkpoint)
        checks.append(builds.check(wanted))
    found = design, beams, tuple(checks), tuple(faults), len(wiring.layout), builds, antenna.warnings
    evaluation = Evaluation(*found, steering_advice=steering_advice)
    return with_main_beams(evaluation, excitation, turn) if whole_sky else evaluation


def with_main_beams(evaluation: Evaluation, excitation: Excitation, turn: Complexes | None = None) -> Evaluation:
    """With each beam's peak and principal widths. No limit needs those, so a search leaves them to its end."""
    design, beams = evaluation.design, dict(evaluation.beams)
    ratios = {*design.band_ratios, sum(design.band_ratios) / 2}
    for number, beam in enumerate(design.beams):
        if main_beam_keys(beam) and (got := beams[beam.name]).radiates:
            in_band = BeamInBand(design, excitation, number, 1.0 if turn is None else turn[number])
            apertures = {ratio * (design.frequency_hz or 1): in_band.aperture(ratio) for ratio in sorted(ratios)}
            near = np.array(got.peak_towards or beam.aim)
            figures, found_hz = main_beam_figures(apertures, beam, near, is_z_up(design))
            worst_hz = got.worst_hz | found_hz if design.band_hz else got.worst_hz
            beams[beam.name] = replace(got, **figures, worst_hz=worst_hz)  # type: ignore[arg-type]
    return replace(evaluation, beams=beams)


def _rounded(value: float | None, digits: int = 3) -> float | None:
    return None if value is None else round(value, digits) + 0
