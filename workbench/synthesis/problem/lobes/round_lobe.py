"""A pencil's main lobe on the whole sphere, where each cut is a circle that goes right round."""

import math
from functools import partial

import numpy as np

from workbench.model.sky.box import frame_about
from workbench.model.sky.direction import vector_deg
from workbench.model.value import Booleans, Floats
from workbench.pattern.sampling.circles import Circles, phase_spread, specified_circles
from workbench.pattern.sampling.sky import WHOLE_SKY, Sky
from workbench.pattern.sampling.sphere import SphereSky
from workbench.synthesis.problem.beam_constraints import TRACKED_WITHIN_DB, BeamConstraints
from workbench.synthesis.problem.lobes.lobe_cut import LobeCut
from workbench.synthesis.problem.samples import sphere_samples
from workbench.synthesis.problem.samples.adaptive_grid import CrestTracker
from workbench.synthesis.problem.samples.edges import PENCIL_SKIRT, SKIRT_PER_HALF_POWER, Edges, level_stretch
from workbench.synthesis.problem.samples.sky_samples import spare_count, spread_copies

_CUTS, _RIM_CUTS = 12, 36
_ANGLES_DEG = np.linspace(-180, 180, 1441)
_OUTWARD = np.array([-1, 1])
_EXTENT_PER_SPREAD = 4  # an array's length over the standard deviation of its elements' places, as in `extent_wl`
_EXTENT_PER_RADIUS, _ELEMENT_EXTENT_WL = 2.0, 0.3
_MOST_WIDENING = 2.0  # of a main lobe that takes all the room its limits leave, to lower the sidelobes
_UNDER_GOAL_DB = 20.0  # crests that are lower still are not looked for


class RoundLobe:
    """`reach` scales the skirt where no limit fixes it."""

    def __init__(self, constraints: BeamConstraints, reach: float) -> None:
        self.constraints, self.columns, self.beam = constraints, constraints.columns, constraints.beam
        self.reach, antenna = reach, self.columns.antenna_of(constraints.number)
        # The elements count as they would in the strongest beam.
        self._aperture = antenna.driven(np.linalg.norm(antenna.basis(self.beam.aim), axis=0)[:, 0] + 1e-9)

    def lay(self) -> None:
        listed = specified_circles(self.beam)
        cuts = self._cuts(listed or Circles.through(self.beam.aim, self._even_turns_deg(_CUTS)))
        if listed and not self.constraints.regions:
            sidelobes = [cut.lay_sidelobes() for cut in cuts]
        else:  # A pencil's cuts all have the same peak.
            sidelobes = [(0, 0) if self.constraints.regions else self._lay_sidelobes()] + [(0, 0)] * (len(cuts) - 1)
        for cut, own in zip(cuts, sidelobes, strict=True):
            self.columns.checkpoint()
            cut.lay(own)

    def _even_turns_deg(self, count: int) -> Floats:
        """A fan beam has most of them along its length."""
        turns_deg = np.arange(count) * 180 / count
        rims = [self._rim_deg(cut).mean() for cut in self._cuts(Circles.through(self.beam.aim, [0, 90]))]
        return np.degrees(np.arctan2(rims[1] * np.sin(np.radians(turns_deg)), rims[0] * np.cos(np.radians(turns_deg))))

    def _cuts(self, circles: Circles) -> list[LobeCut]:
        """A place on one is how far the elements' phases have drifted apart since the aim."""
        cuts, spreads = [], phase_spread(self._aperture, self.beam.aim, circles, len(_ANGLES_DEG))
        for at, spread in enumerate(spreads):
            circle = Circles(*(each[:, [at]] for each in (circles.centre, circles.first, circles.second)))
            places = spread - spread[len(spread) // 2]
            places /= np.where(places < 0, -places[0], places[-1])
            # A ring's elements are spread more widely than those of a filled aperture, but it is no longer for that.
            extent_wl = min(
                _EXTENT_PER_SPREAD * spread[-1] / (2 * math.pi), _EXTENT_PER_RADIUS * self.columns.radius_wl
            )
            lobes = math.pi * (extent_wl + _ELEMENT_EXTENT_WL)
            towards = partial(_towards, circle, places)
            cuts.append(
                LobeCut(self.constraints, towards, lobes, self._edges(places, lobes), towards(np.zeros(1))[:, 0])
            )
        return cuts

    def _edges(self, places: Floats, lobes: float) -> Edges:
        half_least, half_most, null_least, null_most = (
            None if width_deg is None else np.interp(_OUTWARD * width_deg / 2, _ANGLES_DEG, places)
            for key in ("hpbw_deg", "fnbw_deg")
            for width_deg in self.constraints.lobe.width_range_deg(key)
        )
        skirt = np.full(2, PENCIL_SKIRT * level_stretch(self.beam.sll_db) / lobes)
        is_limited = half_most is not None or null_most is not None
        if is_limited and self.columns.design.objective in ("margin", "fewest_elements"):
            skirt *= _MOST_WIDENING
        if half_most is not None:
            skirt = np.minimum(skirt, SKIRT_PER_HALF_POWER * np.abs(half_most))
        if half_least is not None:
            skirt = np.maximum(skirt, SKIRT_PER_HALF_POWER * np.abs(half_least))
        least, most = 0 if null_least is None else np.abs(null_least), 1 if null_most is None else np.abs(null_most)
        sidelobes = _OUTWARD * np.clip(self.reach * skirt, least, most)
        return Edges(np.zeros(2), sidelobes, half_least, half_most, null_least, null_most)

    def _rim_deg(self, cut: LobeCut) -> Floats:
        """From the aim to where the sidelobes begin, on each side."""
        return np.degrees(np.arccos(np.clip(self.beam.aim @ cut.at(cut.edges.sidelobes), -1, 1)))

    def _lay_sidelobes(self) -> tuple[int, int]:
        constraints, builder, aim = self.constraints, self.constraints.builder, self.beam.aim
        turns_deg = self._even_turns_deg(_RIM_CUTS)
        cuts = self._cuts(Circles.through(aim, turns_deg))
        rim_deg, turns_deg = np.array([self._rim_deg(cut) for cut in cuts]).T.ravel(), np.r_[turns_deg + 180, turns_deg]

        def is_beyond(towards: Floats) -> Booleans:
            polar_deg, turn_deg = vector_deg(frame_about(aim) @ towards)
            return polar_deg >= np.interp(turn_deg, turns_deg, rim_deg, period=360)

        def find(sky: Sky | SphereSky) -> Floats:
            crests, level_db = sky.above(WHOLE_SKY, None, _UNDER_GOAL_DB - self.beam.sll_db)
            level_db = np.where(is_beyond(crests), level_db, -np.inf)
            order = np.argsort(-level_db)
            return crests[:, order[level_db[order] > level_db.max(initial=-np.inf) - TRACKED_WITHIN_DB]]

        first, density = builder.pad(), constraints.density
        inside = sphere_samples.lattice(self.columns, density.on_sky)
        inside = inside[:, is_beyond(inside)]
        builder.add(towards := np.hstack([inside, *(cut.at(cut.edges.sidelobes) for cut in cuts)]))
        if density.is_adaptive:
            spares = builder.add(spread_copies(towards, spare_count(inside.shape[1] / density.on_sky**2)))
            constraints.trackers.append(CrestTracker(constraints.number, find, [spares], holds=is_beyond))
        return first, builder.pad()


def _towards(circle: Circles, places: Floats, wanted: Floats) -> Floats:
    return circle.towards(np.interp(wanted, places, _ANGLES_DEG))[:, 0]
