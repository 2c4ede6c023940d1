"""The figures of one beam."""

import math
from dataclasses import dataclass, field

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.direction import front_vectors, unit_vector
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.field.levels import plain
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.measure import beam_warnings, region_figures
from workbench.pattern.measure.difference import axis_line, difference_lobes, other_lobes
from workbench.pattern.measure.sphere_figures import (
    Found,
    add_main_lobe_all_round,
    add_pointing_loss,
    add_ratios,
    located,
)
from workbench.pattern.measure.widths import cut_widths_deg, width_figures
from workbench.pattern.sampling.cuts import Lines, cut_power
from workbench.pattern.sampling.lobes import find_lobes, find_lobes_around
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky, sky_of
from workbench.pattern.sampling.survey import (
    ASTRAY_DB,
    LISTED_SAMPLES,
    Checkpoint,
    Survey,
    survey_lines,
    survey_sky,
    survey_specified,
)


@dataclass(frozen=True)
class BeamFigures:
    """The worst value of each figure over the beam's cuts or regions; None where it is undefined or was not measured.

    Gains and null depths refer to the aim; for a custom or difference beam, to the peak.
    """

    off: int
    radiates: bool = False
    sll_db: float | None = None
    hpbw_deg: float | None = None
    fnbw_deg: float | None = None
    least_hpbw_deg: float | None = None
    least_fnbw_deg: float | None = None
    azimuth_width_deg: float | None = None
    elevation_width_deg: float | None = None
    peak_azimuth_deg: float | None = None
    peak_elevation_deg: float | None = None
    peak_theta_deg: float | None = None  # In place of those two, for an array that is built around z.
    peak_phi_deg: float | None = None
    ripple_db: float | None = None
    deviation_db: float | None = None
    pointing_loss_db: float | None = None
    boresight_db: float | None = None
    imbalance_db: float | None = None
    lobe_offset_deg: float | None = None
    slope_per_deg: float | None = None
    directivity_dbi: float | None = None
    coverage_dbi: float | None = None
    realized_gain_dbi: float | None = None
    net_gain_dbi: float | None = None
    eirp_dbm: float | None = None
    eirp_db: float | None = None
    taper_efficiency_percent: float | None = None
    cross_polar_db: float | None = None
    polarization_loss_db: float | None = None
    axial_ratio_db: float | None = None
    front_to_back_db: float | None = None
    reflected_db: float | None = None
    nulls_db: tuple[float | None, ...] = ()
    masks_db: tuple[float | None, ...] = ()
    mask_limits: tuple[region_figures.MaskLimit, ...] = ()  # what each mask's excess is over
    dynamic_range_ratio: float | None = None
    sky_sll_db: float | None = None
    peak_uv: tuple[float, float] | None = None
    sidelobe_uv: tuple[float, float] | None = None
    sky_sidelobe_uv: tuple[float, float] | None = None
    # The same three as unit vectors, which also tell the back from the front.
    peak_towards: tuple[float, ...] | None = None
    sidelobe_towards: tuple[float, ...] | None = None
    sky_sidelobe_towards: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()
    cut_sll_db: tuple[float, ...] = field(default=(), repr=False)
    cut_deviation_db: tuple[float, ...] = field(default=(), repr=False)
    sky_envelope: Floats | None = field(default=None, compare=False, repr=False)
    squinted: Beam | None = field(default=None, compare=False, repr=False)  # if all planes pass through its aim instead
    worst_hz: dict[str, float] = field(default_factory=dict, hash=False, repr=False)  # over a band, by the figure's key

    @property
    def dynamic_range_db(self) -> float | None:
        return self.dynamic_range_ratio and 20 * math.log10(self.dynamic_range_ratio)

    @property
    def is_astray(self) -> bool:
        """Whether the aim is off the main lobe's top half."""
        return (self.pointing_loss_db or 0) - (self.polarization_loss_db or 0) > ASTRAY_DB

    def value(self, key: str) -> float | None:
        """By the figure's name in JSON: an attribute, or `null_1_db`, `mask_2_db` and so on."""
        kind, number, *_ = *key.split("_"), ""
        return getattr(self, f"{kind}s_db")[int(number) - 1] if number.isdigit() else getattr(self, key)


class _InANull(Exception):
    """A cut that runs along a null holds only rounding noise."""


def measure_beam(
    aperture: Aperture,
    beam: Beam,
    off: int,
    whole_sky: bool = True,
    checkpoint: Checkpoint | None = None,
    with_cuts: bool = True,
    squinted: Beam | None = None,
) -> BeamFigures:
    """Without cuts it is several times quicker, and has only the gains, the nulls and the figures of regions.

    `squinted` is the beam aimed where it should lie at this frequency.
    """
    found: Found = {"nulls_db": (None,) * len(beam.nulls), "masks_db": (None,) * len(beam.masks)}
    if not len(aperture.weights) or aperture.mean_power <= 1e-20:
        return BeamFigures(off, **found, warnings=("nothing is radiated",))
    found["warnings"] = []
    aperture = aperture.for_beam(beam)
    is_spherical = aperture.antenna.is_spherical
    sky = sky_of(aperture, beam) if is_spherical or beam.sidelobe_regions or beam.masks or not beam.has_widths else None
    _add_gains(found, aperture, beam, beam.aim if sky is None or beam.has_widths else sky.peak_towards, whole_sky)
    if is_spherical and beam.sidelobe_regions and beam.shape == "pencil" and not beam.has_listed_cuts:
        with_cuts &= bool(whole_sky or beam.hpbw_deg or beam.fnbw_deg)  # No limit needs them, and here they are dear.
    gain_dbi = found["directivity_dbi"] if found["realized_gain_dbi"] is None else found["realized_gain_dbi"]
    found["net_gain_dbi"] = gain_dbi + float(
        decibels(np.linalg.norm(aperture.given) ** 2 / (len(aperture.given) - off))
    )
    # Each cut is judged against its own peak, so cuts through the flank of a squinting beam would overstate its lobes.
    centred = beam
    if squinted and squinted is not beam and aperture.power_towards(squinted.aim) > aperture.power_towards(beam.aim):
        found["squinted"] = centred = squinted
    try:
        if sky:
            _add_regions(found, sky, beam)
        if isinstance(sky, SphereSky) and aperture.antenna.parts > 1 and (whole_sky or beam.cross_polar_db is not None):
            found["cross_polar_db"] = region_figures.cross_polar_db(sky)
        if with_cuts and beam.has_widths and isinstance(sky, SphereSky) and sky.is_whole:
            add_main_lobe_all_round(found, sky, beam, centred.aim, whole_sky)
        elif with_cuts and beam.has_widths:
            _add_main_lobe(found, aperture, beam, centred, whole_sky, checkpoint)
        elif with_cuts and beam.shape == "difference":
            _add_difference(found, sky if isinstance(sky, Sky) else Sky(aperture, beam.steer_uv), beam, whole_sky)
        if isinstance(sky, SphereSky) and beam.shape == "pencil" and (with_cuts or not beam.has_listed_cuts):
            add_pointing_loss(found, sky, beam)
    except _InANull:
        found |= {"sll_db": None, "warnings": ["a specified cut lies in a null, so it has no lobes to measure"]}
    else:
        found["radiates"] = True
    for name in "peak", "sidelobe", "sky_sidelobe":
        if uv := found.get(f"{name}_uv"):
            found.setdefault(f"{name}_towards", tuple(front_vectors(*uv).tolist()))
    if (sky_sll_db := found.get("sky_sll_db")) is not None:
        where = found["sky_sidelobe_towards"]
        found["warnings"] += beam_warnings.elsewhere_warnings(beam, found["sll_db"], sky_sll_db, where)
    found["warnings"] = tuple(found["warnings"])
    return BeamFigures(off, **found)


def gain_figures(aperture: Aperture, beam: Beam, towards: Floats) -> Found:
    """Those that can have a limit and need no search of the sky. They are arrays if the aperture is many builds."""
    power = aperture.wanted.power_towards(towards)
    null_powers = [aperture.power_towards(unit_vector(null.direction_deg)) for null in beam.nulls]
    found: Found = {
        "directivity_dbi": aperture.directivity_dbi(towards),
        "eirp_db": aperture.eirp_db(towards),
        "nulls_db": tuple(plain(decibels(each / power)) if np.all(power) else None for each in null_powers),
    }
    if (reflected := aperture.reflected_share) is not None:
        found["reflected_db"] = plain(decibels(reflected))
    add_ratios(found, aperture, beam, towards)
    return found


def _add_gains(found: Found, aperture: Aperture, beam: Beam, towards: Floats, whole_sky: bool) -> None:
    size = np.abs(aperture.weights)
    found |= gain_figures(aperture, beam, towards) | {
        "realized_gain_dbi": aperture.realized_gain_dbi(towards),
        "taper_efficiency_percent": float(100 * size.sum() ** 2 / (len(aperture.given) * size @ size)),
        "dynamic_range_ratio": float(1 / size.min()),
    }
    co, cross = aperture.polarized(CO_POLAR), aperture.polarized(CROSS_POLAR)
    if co and cross and not aperture.antenna.is_spherical and (whole_sky or beam.cross_polar_db is not None):
        found["cross_polar_db"] = float(decibels(sky_of(cross, beam).peak_power / sky_of(co, beam).peak_power))


def _add_regions(found: Found, sky: Sky | SphereSky, beam: Beam) -> None:
    worst_limits = [region_figures.worst_limit(sky, mask) for mask in beam.masks]
    found["masks_db"] = tuple(excess_db for excess_db, _ in worst_limits)
    found["mask_limits"] = tuple(limit for _, limit in worst_limits)
    found |= {"coverage_dbi": region_figures.coverage_dbi(sky, beam.masks)} | located("peak", sky.peak_towards)
    if beam.sidelobe_regions:
        worst = region_figures.worst_sidelobe(sky, beam.sidelobe_regions)
        found |= {"sll_db": worst.worst_db, "cut_sll_db": (worst.worst_db,)} | located("sidelobe", worst.worst_towards)


def _add_sidelobes(found: Found, aperture: Aperture, beam: Beam, specified: Survey) -> None:
    """Those of the cuts, unless regions say where the sidelobes are."""
    if specified.lobes.peak_power.min() < 1e-16 * np.abs(aperture.weights).sum() ** 2 and beam.planes_deg != "all":
        raise _InANull
    if not beam.sidelobe_regions:
        found |= {"sll_db": specified.sll_db, "cut_sll_db": tuple(decibels(specified.lobes.sidelobe).tolist())}
        found["sidelobe_uv"] = None if specified.sll_db is None else specified.sidelobe_uv


def _add_main_lobe(
    found: Found, aperture: Aperture, beam: Beam, centred: Beam, whole_sky: bool, checkpoint: Checkpoint | None
) -> None:
    specified = survey_specified(aperture, centred if beam.planes_deg == "all" else beam, checkpoint)
    _add_sidelobes(found, aperture, beam, specified)
    lobes = specified.lobes
    for key in "ripple_db", "deviation_db", "pointing_loss_db":
        found[key] = None if getattr(lobes, key) is None else float(getattr(lobes, key).max())
    if centred is not beam and beam.planes_deg == "all":
        found["pointing_loss_db"] = float(decibels(lobes.peak_power.max()) - decibels(aperture.power_towards(beam.aim)))
    found["cut_deviation_db"] = () if lobes.deviation_db is None else tuple(lobes.deviation_db.tolist())
    found.setdefault("peak_uv", specified.peak_uv)
    found["warnings"] += beam_warnings.astray_warnings(beam, specified)
    if not (beam.is_on_horizon and _add_widths_on_horizon(found, aperture, beam)):
        found |= width_figures(cut_widths_deg(lobes, specified.lines))
        found["warnings"] += beam_warnings.horizon_warnings(aperture, specified)
    if whole_sky or beam.planes_deg == "all":
        sky = survey_sky(aperture, centred, specified)
        found |= {"sky_sll_db": sky.sll_db, "sky_envelope": sky.envelope}
        found["sky_sidelobe_uv"] = None if sky.sll_db is None else sky.sidelobe_uv
        found["warnings"] += beam_warnings.sky_warnings(aperture, centred, specified, sky)


def _add_widths_on_horizon(found: Found, aperture: Aperture, beam: Beam) -> bool:
    """Lines through an aim on the horizon hold only half of its lobe, so measure across and along the horizon."""
    if beam.planes_deg != "all" or not aperture.is_mirrored_behind:
        return False
    line = Lines.through(beam.steer_deg[1])
    across = find_lobes(cut_power(aperture, line, LISTED_SAMPLES), line, beam)
    turn = math.atan2(*beam.steer_uv[::-1]) + np.radians(np.linspace(-180, 180, LISTED_SAMPLES))
    along = find_lobes_around(aperture.power(np.cos(turn), np.sin(turn))[None], line, (0.0, 0.0))
    if across.past_horizon.sum() != 1 or along.past_horizon.any():
        return False
    for key, name in ("hpbw_deg", "half_power_deg"), ("fnbw_deg", "first_null_deg"):
        across_deg, along_deg = (2 * float(np.ptp(getattr(lobes, name))) for lobes in (across, along))
        found |= {key: max(across_deg, along_deg), f"least_{key}": min(across_deg, along_deg)}
        if key == "hpbw_deg":
            widths = f"{along_deg:.2f}° in azimuth, and {across_deg:.1f}° across the horizon"
            found["warnings"].append(f"the beam lies on the horizon: its half-power width is {widths}")
    return True


def _add_difference(found: Found, sky: Sky, beam: Beam, whole_sky: bool) -> None:
    lobes = difference_lobes(sky, beam)
    found |= {key: value for key, value in vars(lobes).items() if key != "tops_uv"}
    is_everywhere = beam.planes_deg == "all"
    specified = survey_lines(sky.aperture, axis_line(beam) if is_everywhere else Lines.through(beam.planes_deg), beam)
    _add_sidelobes(found, sky.aperture, beam, specified)
    if whole_sky or (is_everywhere and not beam.sidelobe_regions):
        worst = [(specified.sll_db, specified.sidelobe_uv)] if specified.sll_db is not None else []
        others = other_lobes(sky, lobes.tops_uv)
        worst += [(others.worst_db, others.worst_uv)] if others.excess_db.size else []
        found["sky_sll_db"], found["sky_sidelobe_uv"] = max(worst, default=(None, None))
        if is_everywhere and not beam.sidelobe_regions:
            found |= {"sll_db": found["sky_sll_db"], "sidelobe_uv": found["sky_sidelobe_uv"]}
