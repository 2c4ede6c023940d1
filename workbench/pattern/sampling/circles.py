"""Cuts all the way round the sphere, and a pencil's main lobe on them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.beam import Beam
from workbench.model.sky.box import IN_FRONT, frame_about
from workbench.model.sky.direction import unit_vector
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.sampling.cuts import splined_power
from workbench.pattern.sampling.lobe_rule import HALF_POWER
from workbench.pattern.sampling.lobes import Lobes, lobes_about
from workbench.pattern.sampling.sky import WHOLE_SKY
from workbench.pattern.sampling.sphere import SphereSky

POLES = {"azimuth": np.array([0.0, 1, 0]), "horizon": np.array([0.0, 0, 1])}
_PLANES, _CRESTS_CUT, _FINER_PLANES = 36, 16, 8
_PLANES_FOR_WIDTHS = 180  # A first null can jump between one plane and the next.
_ANGLE_KEYS = "peak_deg", "half_power_deg", "first_null_deg", "sidelobe_deg"
_ELEMENT_SPREAD_WL = 0.02  # so that the shoulder's scale is defined where the elements all lie across a cut


@dataclass(frozen=True, eq=False)
class Circles:
    """At an angle t a circle is at centre + first · cos t + second · sin t; each is [3, circle]."""

    centre: Floats
    first: Floats
    second: Floats

    @classmethod
    def about(cls, poles: Floats, start: Floats, passes_start: bool = True) -> "Circles":
        """Turning about each of `poles[3, circle]` from `start`; or the great circles, from their nearest to it."""
        centre = poles * (start @ poles)
        first = start[:, None] - centre
        if not passes_start:
            spare = np.array([frame_about(pole)[0] for pole in poles.T]).T
            first = np.where(np.linalg.norm(first, axis=0) > 1e-9, first, spare)
            centre, first = 0 * centre, first / np.linalg.norm(first, axis=0)
        return cls(centre, first, np.cross(poles, first, axis=0))

    @classmethod
    def through(cls, aim: Floats, turn_deg: ArrayLike) -> "Circles":
        """Great circles. That at 0° runs along the aim's own φ."""
        return cls.about(frame_about(aim).T @ unit_vector((90, np.atleast_1d(turn_deg) + 90)), aim)

    @classmethod
    def of_planes(cls, phi_deg: ArrayLike, start: Floats) -> "Circles":
        """On which θ rises with the angle."""
        return cls.about(unit_vector((90, np.atleast_1d(phi_deg) + 90)), start, passes_start=False)

    def towards(self, angle_deg: Floats) -> Floats:
        """[3, circle, angle]"""
        angle = np.radians(angle_deg)
        return self.centre[..., None] + self.first[..., None] * np.cos(angle) + self.second[..., None] * np.sin(angle)

    def power(self, aperture: Aperture, samples: int) -> Floats:
        """[circle, sample], from −180° to 180°."""
        return splined_power(aperture, self.towards, 180, samples)


@dataclass(frozen=True, eq=False)
class RoundSurvey:
    """The angles of its lobes are from the circles' starts."""

    circles: Circles
    lobes: Lobes

    @classmethod
    def of(cls, aperture: Aperture, aim: Floats, circles: Circles) -> "RoundSurvey":
        samples = 3600 * max(math.ceil(aperture.radius_wl / 40), 1 if circles.centre.shape[1] > 4 else 5) + 1
        power, steps = circles.power(aperture, samples)[:, :-1], np.diff(phase_spread(aperture, aim, circles, samples))
        if not aperture.antenna.is_whole_sky:
            power = power * (circles.towards(np.linspace(-180, 180, samples)[:-1])[2] >= IN_FRONT)
        # Each circle is opened at its lowest point, which no main lobe can cross.
        lowest, turn = power.argmin(axis=1), samples - 1
        order = (lowest[:, None] + np.arange(samples)) % turn
        spread = np.pad(np.take_along_axis(steps, order[:, :-1], 1).cumsum(axis=1), ((0, 0), (1, 0)))
        at_aim = (turn // 2 - lowest) % turn
        lobes = lobes_about(np.take_along_axis(power, order, 1), at_aim, HALF_POWER, spread, 180)
        aim_deg = at_aim * 360 / turn - 180
        angles = {key: (getattr(lobes, key).T - aim_deg).T for key in _ANGLE_KEYS}
        return cls(circles, replace(lobes, sidelobes=lobes.sidelobes[:, :0], **angles))

    @property
    def sidelobe_towards(self) -> Floats:
        cut = self.lobes.sidelobe.argmax()
        return self.circles.towards(self.lobes.sidelobe_deg[[cut]])[:, cut, 0]


def phase_spread(aperture: Aperture, aim: Floats, circles: Circles, samples: int) -> Floats:
    """[circle, sample]: how far the elements' phases drift apart along each circle, on any scale.

    A main lobe falls like a Gaussian in this. For a flat array it is the sine of the angle.
    """
    antenna = aperture.antenna
    share = np.abs(aperture.given) * np.linalg.norm(antenna.basis(aim), axis=0)[:, 0] + 1e-30
    covariance = np.eye(3) * _ELEMENT_SPREAD_WL**2
    axes = antenna.positions_wl.shape[1]
    covariance[:axes, :axes] += np.cov(antenna.positions_wl.T, aweights=share, bias=True)
    steps = np.diff(circles.towards(np.linspace(-180, 180, samples)))
    length = np.sqrt(np.maximum((np.tensordot(covariance, steps, 1) * steps).sum(axis=0), 0))
    return np.pad(np.cumsum(length, axis=1), ((0, 0), (1, 0)))


def specified_circles(beam: Beam) -> Circles | None:
    """None if the beam is specified on every circle through its aim."""
    if beam.cut:
        return Circles.about(POLES[beam.cut][:, None], beam.aim)
    return None if beam.planes_deg == "all" else Circles.of_planes(beam.planes_deg, beam.aim)


def survey_all_round(sphere: SphereSky, aim: Floats, limits_first_nulls: bool = False) -> RoundSurvey:
    """Evenly spaced great circles through the aim; then those through the highest crests and the extreme widths."""
    planes = _PLANES_FOR_WIDTHS if limits_first_nulls else _PLANES
    aperture, step_deg = sphere.aperture, 180 / planes
    even_deg = np.arange(planes) * step_deg
    even = RoundSurvey.of(aperture, aim, Circles.through(aim, even_deg)).lobes
    # A crest under the sidelobes of these cuts cannot be the worst.
    depth_db = -10 * math.log10(max(even.sidelobe.max() * even.peak_power.min() / sphere.peak_power, 1e-12))
    places, level_db = sphere.above(WHOLE_SKY, None, depth_db + 0.1)
    x, y, z = frame_about(aim) @ places
    is_outside = np.degrees(np.arccos(np.clip(z, -1, 1))) > np.abs(even.half_power_deg).min()
    crest_deg = np.degrees(np.arctan2(y, x))[is_outside][np.argsort(-level_db[is_outside])].round(2) % 180
    crest_deg = crest_deg[np.sort(np.unique(crest_deg, return_index=True)[1])[:_CRESTS_CUT]]
    widths_deg = np.ptp([even.half_power_deg, even.first_null_deg], axis=2)
    extreme = np.unique([*widths_deg.argmax(axis=1), *widths_deg.argmin(axis=1), even.sidelobe.argmax()])
    finer_deg = even_deg[extreme, None] + step_deg * np.linspace(-0.8, 0.8, _FINER_PLANES + 1)
    return RoundSurvey.of(aperture, aim, Circles.through(aim, np.append(finer_deg, crest_deg)))
