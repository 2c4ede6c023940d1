"""One beam's limits, judged on many builds at once by the functions that define its figures."""

from functools import cached_property

import numpy as np

from workbench.model.beam import Beam
from workbench.model.beam_limits import Limit, beam_limits
from workbench.model.value import Floats
from workbench.model.yield_goal import BuildErrors
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.measure.built_aperture import BuiltAperture
from workbench.pattern.measure.built_arrays import BuiltArrays
from workbench.pattern.measure.built_cuts import BeyondMainLobes, BuiltCut, Cuts
from workbench.pattern.measure.built_sky import BuiltSky, SkySamples
from workbench.pattern.measure.difference import axis_line, lobe_balance
from workbench.pattern.measure.figures import BeamFigures, gain_figures
from workbench.pattern.measure.region_figures import coverage_dbi, cross_polar_db, mask_excess_db, worst_sidelobe
from workbench.pattern.measure.sphere_figures import Found, pointing_loss_db
from workbench.pattern.measure.widths import cut_widths_deg, width_figures
from workbench.pattern.sampling.survey import Checkpoint

# The coarser samples may overstate a figure of the design itself by this much, in dB or as a share of a width. More
# is a lobe that they take for a sidelobe, and taking that off every build would hide its real ones.
_MOST_OVERSTATED_DB, _MOST_OVERSTATED_SHARE = 0.3, 0.05
_DRAW_S, _DRAW_PER_ELEMENT_S = 4e-5, 8e-8


class BuiltBeam:
    """Each figure is moved by what the coarser samples get wrong for the design without errors."""

    def __init__(
        self,
        beam: Beam,
        aperture: Aperture,
        exact: BeamFigures,
        frequency_ratio: float,
        errors: BuildErrors,
        checkpoint: Checkpoint,
    ) -> None:
        self.beam, self._designed, self._exact, self._limits = beam, aperture.for_beam(beam), exact, beam_limits(beam)
        self._frequency_ratio, self._checkpoint = frequency_ratio, checkpoint
        self._centred = exact.squinted if exact.squinted and not beam.has_listed_cuts else beam
        self._samples = SkySamples(self._designed, beam, errors.relative_error)
        self._cuts = Cuts(self._designed, self._centred)
        self._shifts: dict[Limit, float] = {}
        elements = len(aperture.given)
        self.seconds_per_build = _DRAW_S + _DRAW_PER_ELEMENT_S * elements
        if exact.radiates:
            # Two, since the directions of a single build would be taken for shared ones, which cost less.
            unmoved = np.zeros((2, elements, 3)) if errors.position_wl else None
            found = self._figures(perfect := self._aperture(BuiltArrays(np.ones((2, elements)), unmoved)))
            self._shifts = {limit: self._shift(limit, found[limit.worst_key][0]) for limit in self._limits}
            self.seconds_per_build += perfect.summer.seconds

    def judged(self, built: BuiltArrays) -> tuple[dict[Limit, Floats], Floats]:
        """(each limit's excess, [3, build] of the worst sidelobe)"""
        unknown = np.full((3, len(built.gains)), np.nan)
        if not self._exact.radiates:
            return {limit: np.full(len(built.gains), np.inf) for limit in self._limits}, unknown
        found, excess = self._figures(aperture := self._aperture(built)), {}
        for limit, shift in self._shifts.items():
            own = (found[limit.worst_key] + shift - limit.wanted) * (-1 if limit.at_least else 1)
            excess[limit] = np.where(np.isnan(own) | ~aperture.given.any(axis=1), np.inf, own)
        return excess, found["sidelobe_towards"]

    def _shift(self, limit: Limit, coarse: float) -> float:
        if (exact := self._exact.value(limit.worst_key)) is None or not np.isfinite(coarse):
            return 0.0
        worse = (exact - coarse) * (-1 if limit.at_least else 1)
        if limit.kind in ("null", "boresight_db", "reflected_db"):  # These are exact, and may be rounding noise.
            return 0.0
        is_width = limit.key.endswith("deg")
        if worse < -(_MOST_OVERSTATED_SHARE * exact if is_width else _MOST_OVERSTATED_DB):
            return 0.0
        return exact - coarse

    def _aperture(self, built: BuiltArrays) -> BuiltAperture:
        beam = self.beam
        levels_dbi = beam.directivity_dbi, beam.coverage_dbi, *(mask.at_most_dbi for mask in beam.masks)
        needs_mean = any(each is not None for each in levels_dbi)
        return BuiltAperture.like(self._designed, built, self._frequency_ratio, needs_mean, self._checkpoint)

    def _figures(self, aperture: BuiltAperture) -> Found:
        beam, sky, regions = self.beam, BuiltSky(aperture, self._samples), self.beam.sidelobe_regions
        found = gain_figures(aperture, beam, beam.aim if beam.has_widths else sky.peak_towards)
        found |= {f"null_{number}_db": each for number, each in enumerate(found["nulls_db"], 1)}
        found |= {f"mask_{number}_db": mask_excess_db(sky, mask) for number, mask in enumerate(beam.masks, 1)}
        if beam.coverage_dbi is not None:
            found["coverage_dbi"] = coverage_dbi(sky, beam.masks)
        if beam.cross_polar_db is not None:
            found["cross_polar_db"] = cross_polar_db(sky)
        if beam.shape == "difference":
            line = axis_line(beam)
            level = self._cuts.power_along(aperture, line) / np.reshape(sky.peak_power, (-1, 1))
            found["imbalance_db"] = lobe_balance(level, line[[0] * len(level)], beam)[1]
            found["boresight_db"] = decibels(aperture.power_towards(beam.aim) / sky.peak_power)
        shapes_lobe = beam.hpbw_deg or beam.fnbw_deg or beam.ripple_db or beam.has_listed_cuts
        if not regions or (beam.has_widths and shapes_lobe):
            found |= self._cut_figures(sky)
        has_pointing_loss = "pointing_loss_db" in found and self._centred is beam and not aperture.antenna.is_spherical
        if beam.shape == "pencil" and not has_pointing_loss:
            found["pointing_loss_db"] = pointing_loss_db(sky, beam, found.get("pointing_loss_db"))
        if regions:
            worst = worst_sidelobe(sky, regions)
            found |= {"sll_db": worst.worst_db, "sidelobe_towards": worst.worst_towards}
        return found

    def _cut_figures(self, sky: BuiltSky) -> Found:
        """A few cuts give the main lobe's figures. Over all planes, the sidelobes beyond it come from the lattice."""
        cuts = [_of_cut(cut) for cut in self._cuts.of(sky.aperture)]
        each = {key: np.array([cut[key] for cut in cuts]) for key in cuts[0]}
        found: Found = {key: each[key].max(axis=0) for key in each.keys() & {"ripple_db", "pointing_loss_db"}}
        worst, build = each["sidelobe"].argmax(axis=0), np.arange(each["sidelobe"].shape[1])
        with np.errstate(divide="ignore"):
            sll_db, towards = 10 * np.log10(each["sidelobe"][worst, build]), each["towards"][worst, :, build].T
        if not (self.beam.has_listed_cuts or self.beam.sidelobe_regions):
            beyond = sky.above(self._beyond)  # type: ignore[arg-type]
            level_db = np.asarray(beyond.worst_db)
            if self.beam.has_widths:  # Each cut is judged against its own peak.
                own_peak = each["peak"][self._cuts.nearest(beyond.worst_towards), build]
                level_db = level_db + decibels(sky.peak_power / own_peak)
            sll_db, towards = np.maximum(sll_db, level_db), np.where(level_db > sll_db, beyond.worst_towards, towards)
        return found | width_figures(each["widths_deg"]) | {"sll_db": sll_db, "sidelobe_towards": towards}

    @cached_property
    def _beyond(self) -> BeyondMainLobes:
        return BeyondMainLobes(self._designed, self._centred)


def _of_cut(cut: BuiltCut) -> dict[str, Floats]:
    """Without its samples, which would fill the memory."""
    lobes = cut.lobes
    found = {"sidelobe": lobes.sidelobe, "towards": cut.sidelobe_towards, "peak": lobes.peak_power}
    found |= {key: value for key in ("ripple_db", "pointing_loss_db") if (value := getattr(lobes, key)) is not None}
    return found | {"widths_deg": cut_widths_deg(lobes, cut.lines)}
