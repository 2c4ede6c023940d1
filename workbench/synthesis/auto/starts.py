"""Where a search begins: a plausible taper, with phases that already point and spread each beam."""

from collections.abc import Iterator

import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.synthesis.auto.curved_starts import BeamView
from workbench.synthesis.problem.columns import AMPLITUDE, DELAY, PHASE, SWITCH, FeedColumns
from workbench.synthesis.problem.samples import sky_samples

_FEW_COLUMNS = 40  # among more, random errors only blur a start
_USUAL_TAPER = 1.2  # nepers from the centre to the edge: about 10 dB
_PEDESTALS_AND_POWERS = (0.6, 1), (0.4, 1), (0.25, 1.3), (0.15, 1.7), (0.08, 2)
_SHAKES, _REDRAWN = (0.03, 0.1, 0.25), 3
_TEMPLATE_DENSITY, _MOST_TEMPLATE_TERMS = 2.5, 2e7
# The quadratic phase over a coverage spreads the weights over this share of the aperture.
_USUAL_SPREAD, _MOST_SPREAD = 0.3, 0.7


def _places_wl(columns: FeedColumns) -> Floats:
    """A subarray's centre; but a ring's is that of any of its elements."""
    if any(control.per == "ring" for control in columns.design.feed.controls().values()):
        return columns.xy_wl[columns.first_element]
    return columns.summed(columns.xy_wl).real / columns.size[:, None]


def _radius_squared(columns: FeedColumns) -> Floats:
    """Of each column, on the ellipse that fits the array: 1 at the edge of a disc, 1.5 at the corner of a rectangle."""
    if columns.antenna.is_spherical:
        return BeamView(columns, 0).radius_squared
    xy, spread = _places_wl(columns), columns.xy_wl.T @ columns.xy_wl / len(columns.xy_wl)
    return ((xy @ np.linalg.pinv(spread, rcond=1e-6)) * xy).sum(axis=1) / 4


def classic_tapers(columns: FeedColumns) -> Iterator[Floats]:
    """Parabolas on pedestals, from mild to strong: round, and round with the corners left out."""
    for pedestal, power in _PEDESTALS_AND_POWERS:
        for edge in 1.0, 0.8:
            radius_squared = _radius_squared(columns) / edge
            yield (pedestal + (1 - pedestal) * np.maximum(1 - radius_squared, 0) ** power) * np.exp(
                -4 * np.maximum(radius_squared - 1, 0)
            )


def fresh_start(
    columns: FeedColumns, min_off: int, rng: np.random.Generator, wildness: float, taper: Floats | None = None
) -> Floats:
    """Values with the switches between 0 and 1. `wildness`, from 0 to 1, is how much is left to chance."""
    xy = _places_wl(columns)
    if taper is None:
        taper = np.exp(-_USUAL_TAPER * (1 + wildness * rng.uniform(-1, 1)) * _radius_squared(columns))
    noise = wildness * (1 if columns.count <= _FEW_COLUMNS else 0.3)
    values, first_taper = columns.no_values(), taper
    for beam in rng.permutation(len(columns.design.beams)):
        if view := BeamView(columns, beam) if columns.antenna.is_spherical else None:
            order = np.argsort(radius_squared := _radius_squared(columns))
            taper = np.interp(view.radius_squared, radius_squared[order], first_taper[order])
        density = taper ** (0.3 if columns.settings[AMPLITUDE] or columns.are_rings else 1)
        if view:
            density = view.is_useful * (1.0 if columns.settings[AMPLITUDE] else density) + 1e-9
        density = density * min((len(columns.xy_wl) - min_off) / float(density @ columns.size), 0.95)
        weights = _plain_weights(columns, beam, taper, rng, wildness, view)
        wanted = [
            np.clip(np.abs(weights) + 0.3 * noise * rng.normal(size=len(xy)), columns.least_amplitude, 1),
            np.angle(weights) + 2 * noise**2 * rng.normal(size=len(xy)),
            np.clip(density + 0.3 * noise * rng.normal(size=len(xy)), 0.02, 0.98),
        ]
        if view:  # Attenuators that the beams share must serve each beam's own sector.
            wanted[AMPLITUDE] = np.maximum(
                wanted[AMPLITUDE], np.append(values[AMPLITUDE], 0)[columns.index[AMPLITUDE, beam]]
            )
        for control in AMPLITUDE, PHASE, SWITCH:
            index = columns.index[control, beam]
            values[control, index[index >= 0]] = wanted[control][index >= 0]
        if columns.settings[DELAY]:
            _set_delays(columns, beam, wanted[PHASE], values)
    return values


def _set_delays(columns: FeedColumns, number: int, phase_rad: Floats, values: Floats) -> None:
    """From the geometry, in the middle of their range. Shifters, or else the delays, give the phase that is left."""
    stage, (shifters, lines) = columns.stages[DELAY], columns.index[[PHASE, DELAY], number]
    delays = stage.value_of(columns.wiring.uniform().delay_ps[number, columns.first_element])
    if (lines >= 0).all():
        delays = stage.values[stage.nearest(delays + (stage.most - delays.max() - delays.min()) / 2)]
    left = np.exp(1j * (phase_rad + delays * (lines >= 0)))
    if (shifters >= 0).any():
        values[PHASE, shifters[shifters >= 0]] = np.angle(left)[shifters >= 0]
    elif len(np.unique(lines)) == columns.count:
        delays = delays - np.angle(left * left.sum().conj())
    values[DELAY, lines[lines >= 0]] = delays[lines >= 0].clip(0, stage.most)


def _plain_weights(
    columns: FeedColumns, number: int, taper: Floats, rng: np.random.Generator, wildness: float, view: BeamView | None
) -> Complexes:
    """[column], at most 1. They make up for each channel's own gain and phase."""
    beam, xy = columns.design.beams[number], _places_wl(columns)
    has_phases = columns.has_phases(number)
    pointed = np.ones(len(xy))
    if view:
        pointed = view.matched()
    elif has_phases and not columns.are_rings:
        aimed = columns.basis(number, *beam.aim)[..., 0]
        pointed = np.exp(-1j * np.angle(aimed[np.linalg.norm(aimed, axis=1).argmax()]))
    if beam.shape == "custom" and has_phases:
        spread = _USUAL_SPREAD + wildness * (rng.uniform(0, _MOST_SPREAD, 2) - _USUAL_SPREAD)
        spread[1] *= -1 if rng.random() < wildness / 2 else 1
        if view:  # On a curve, a phase that bends one way is no longer as good as one that bends the other.
            weights = view.spread(spread * (-1 if rng.random() < wildness / 2 else 1)) * taper**0.5
        else:
            weights = _template_transform(columns, number, spread) * taper**0.5
    elif beam.shape == "difference":
        along = xy @ [np.cos(np.radians(beam.axis_deg or 0)), np.sin(np.radians(beam.axis_deg or 0))]
        is_shared = len(columns.design.beams) > 1 and (control := columns.design.feed.amplitude) and control.shared
        weights = pointed * taper * (np.sign(along + 1e-9) if is_shared else along + 1e-9)
    else:
        weights = (
            pointed * taper * np.exp(1j * _spreading_rad(columns, number, rng, wildness) if beam.coverage_deg else 0)
        )
    if columns.design.calibration:
        strength = np.sqrt(columns.incident(number) / columns.size)
        weights = weights / np.clip(strength / max(np.median(strength), 1e-30), 0.5, 2)
    return weights / max(np.abs(weights).max(), 1e-30) * taper.max()


def _template_transform(columns: FeedColumns, number: int, spread: Floats) -> Complexes:
    """The weights whose pattern is nearest to the masks' templates, given a little quadratic phase."""
    beam, points, levels = columns.design.beams[number], [], []
    for mask in (mask for mask in beam.masks if mask.is_coverage):
        uv, _ = sky_samples.in_region(columns, mask, beam.steer_uv, _TEMPLATE_DENSITY, False)
        uv = uv[:, :: int(uv.shape[1] * len(columns.xy_wl) / _MOST_TEMPLATE_TERMS) + 1]
        points.append(uv)
        key = "template_db" if mask.ripple_db else "at_least_db"
        levels.append(10 ** (mask.level_db(key, uv[0], uv[1], beam.steer_uv) / 20))
    uv, level = np.hstack(points), np.concatenate(levels)
    offset = uv - np.average(uv, axis=1, weights=level**2)[:, None]
    curvature = np.pi * spread * np.abs(columns.xy_wl).max(axis=0) / np.maximum(np.abs(offset).max(axis=1), 1e-3)
    wanted = level * np.exp(1j * curvature @ offset**2) / np.maximum(columns.element_field(*uv) ** 2, 0.05)
    basis = columns.basis(number, *uv)
    return basis[np.linalg.norm(basis, axis=(1, 2)).argmax()].conj() @ wanted / columns.size


def _spreading_rad(columns: FeedColumns, number: int, rng: np.random.Generator, wildness: float) -> Floats:
    """Each part of the aperture looks at its own part of a shaped beam's coverage."""
    beam, xy = columns.design.beams[number], _places_wl(columns)
    assert beam.coverage_deg
    low, high = np.sin(np.radians(beam.coverage_deg))
    planes = np.radians([0, 90] if beam.planes_deg == "all" else beam.planes_deg)
    axis = np.array([np.cos(planes[0]), np.sin(planes[0])])
    is_round = columns.are_rings or np.abs(np.sin(planes - planes[0])).max() > 0.5
    along = np.hypot(*xy.T) if is_round else xy @ axis
    curvature = (
        (high - low) / 4 / max(np.abs(along).max(), 1e-9) * rng.choice([-1, 1]) * (1 + wildness * rng.uniform(-0.6, 1))
    )
    pointing = axis * ((low + high) / 2 - axis @ beam.steer_uv)
    return -2 * np.pi * (curvature * along**2 + (0 if columns.are_rings else xy @ pointing))


def shaken(values: Floats, columns: FeedColumns, rng: np.random.Generator) -> Floats:
    """A nearby start: a few settings drawn anew, and all moved a little."""
    values, size = values.copy(), rng.choice(_SHAKES)
    redrawn = rng.random(values.shape) < min(_REDRAWN / max(columns.settings.sum(), 1), 0.3)
    redrawn[DELAY] = False  # A delay that is far out is far out at every frequency, and no descent brings it back.
    values += size * rng.normal(size=values.shape) * [[3 if stage.turning() else 1] for stage in columns.stages]
    values[redrawn] = (rng.random(values.shape) * [[stage.most] for stage in columns.stages])[redrawn]
    return values
