"""Solvable jobs over a band, and on curved or polarized arrays."""

from itertools import count

import numpy as np

from tests.coupled import HERTZ
from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.solvable.beams import SHAPES
from tests.solvable.hardware import Dice
from tests.solvable.jobs import Job, specified, witnessed
from workbench import InputError, make_array
from workbench.model.excitation import Excitation
from workbench.model.sky.direction import unit_vector
from workbench.pattern.field.antenna import Antenna

MOST_SQUINT_DB = 3


def wideband_job(seed):
    return _job(seed, lambda dice: _over_a_band(dice, SHAPES[seed // 2 % len(SHAPES) if seed % 2 else 0]))


def curved_job(seed):
    return _job(seed, _curved)


def _job(seed, draw):
    for attempt in count():
        dice = Dice([seed, attempt, 1])
        try:
            witness = specified(dice, draw(dice))
        except InputError:
            continue
        if witness and witness.meets_spec:
            return Job(seed, witness)


def _over_a_band(dice, shape):
    """Delay lines, where it has them, take over the steering from the shifters."""
    design = witnessed(dice, shape)
    if design.coupling and not design.coupling.dipoles:
        raise InputError("its data are of one frequency")
    has_delays = design.feed.steering == "phase_shifters" and dice.chance(0.5)
    half = dice.number(0.04, 0.2) if has_delays else dice.number(0.01, 0.07)
    beams = [each.replace(pointing_loss_db=MOST_SQUINT_DB) if each.shape == "pencil" else each for each in design.beams]
    wide = design.replace(band_hz=[HERTZ * (1 - half), HERTZ * (1 + half)], beams=beams)
    if not has_delays:
        return wide
    per = "group" if design.array.groups else "element"
    feed = design.feed.with_control("delay", per=per, bits=8, step_ps=dice.one_of(0.1, 0.25, 0.5) * 1e12 / HERTZ)
    wide = wide.replace(feed=feed, excitation=None)
    delay_ps = wide.wiring.uniform().delay_ps
    phase_deg = design.settings.phase_deg + 360e-12 * HERTZ * delay_ps
    return wide.replace(
        excitation=wide.wiring.snap(design.settings.with_settings({"phase": phase_deg, "delay": delay_ps}))
    )


def _curved(dice):
    """The witness matches each element's wanted field at the aim, under a Gaussian taper across the beam."""
    kind, sizes, aim_deg = _shape(dice)
    hand = dice.one_of("linear", "linear", "rhcp", *([] if kind in ("crossed", "rotated") else [None]))
    element = dice.one_of({"kind": "cosine", "exponent": 1}, {"kind": "dipole", "ground_wl": 0.25} if hand else None)
    element = (element or {"kind": "cosine", "exponent": 2}) | {"polarization": hand}
    feed = {
        "amplitude": PER_ELEMENT | dice.one_of({}, {"bits": 6, "step_db": 0.5}, {"bits": 5, "step_db": 1}),
        "phase": PER_ELEMENT | dice.one_of({}, {"bits": 6}, {"bits": 5}),
        "switch": PER_ELEMENT if kind in ("cylinder", "sphere", "faces") and dice.chance(0.5) else None,
        "steering": dice.one_of("phase_shifters", "phase_shifters", "ideal"),
    }
    design = make_array(design_of(grid(2), pencil(), feed=feed, element=element, frequency_hz=HERTZ), kind, **sizes)
    beam = pencil(steer_deg=aim_deg, planes_deg="all", sll_db=0, pointing_loss_db=1)
    if hand and dice.chance(0.8):
        beam["polarization"] = "rhcp" if hand == "rhcp" or kind == "rotated" else "horizontal"
    design = design.replace(beams=[beam])
    antenna, aim = Antenna.of(design).for_beam(design.beams[0]), unit_vector(aim_deg)
    aimed = antenna.basis(aim)[0, :, 0]
    across = design.layout.xyz_wl - np.outer(design.layout.xyz_wl @ aim, aim)
    across -= np.average(across, axis=0, weights=np.abs(aimed) + 1e-9)
    spread = np.cov(across.T, aweights=np.abs(aimed) + 1e-9)
    taper = np.exp(-dice.number(0.2, 0.5) * ((across @ np.linalg.pinv(spread, 1e-3)) * across).sum(axis=1))
    weights = taper * aimed.conj() / np.exp(1j * np.radians(design.wiring.steering_deg()[0]))
    size = np.abs(weights) / np.abs(weights).max()
    excitation = design.wiring.snap(Excitation(size, np.angle(weights, deg=True), size > 0.02))
    beam |= _judged_where(dice, design, sizes, 4 * np.sqrt(np.linalg.eigvalsh(spread)[1:]))
    if hand and dice.chance(0.4):
        beam["masks"] = [{"off_axis_deg": [0, 4], "cross_at_most_db": 0}]
    if hand and beam.get("polarization", hand) == "rhcp" and dice.chance(0.5):
        beam["axial_ratio_db"] = 40
    band = {"band_hz": [0.98 * HERTZ, 1.02 * HERTZ]} if dice.chance(0.15) else {}
    return design.replace(beams=[beam], excitation=excitation, **band)


def _shape(dice):
    """(its kind, its sizes, an aim)"""
    kind = dice.one_of("arc", "cylinder", "cylinder", "dome", "sphere", "faces", "crossed", "rotated")
    rows, azimuth = dice.one_of(1, 4, 6), dice.whole(-179, 180)
    if kind == "arc":
        return kind, {"columns": dice.whole(12, 20), "rows": rows, "span_deg": 100}, [dice.whole(0, 20), 0]
    if kind == "cylinder":
        return kind, {"columns": dice.whole(16, 28), "rows": rows}, [azimuth, 0]
    if kind == "faces":
        return kind, {"faces": 4, "columns": 5, "rows": 5}, [azimuth, 0]
    if kind in ("dome", "sphere"):
        return kind, {"elements": dice.whole(60, 120)}, [dice.whole(0, 70 if kind == "dome" else 180), azimuth]
    return kind, {"columns": 6, "rows": 6}, [dice.whole(0, 30), azimuth]


def _judged_where(dice, design, sizes, extents_wl):
    if sizes.get("rows") == 1:
        return {"cut": "azimuth"} if dice.chance(0.7) else {"planes_deg": [0]}
    if dice.chance(0.5):
        return {"sidelobe_regions": [{"off_axis_deg": [round(min(110 / extents_wl.min(), 70), 1), 180]}]}
    return {"front_to_back_db": 0} if design.sky == "whole" and dice.chance(0.3) else {}
