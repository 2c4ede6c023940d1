"""A random beam, and textbook weights that form it. Its limits are placeholders, until they are read off."""

import numpy as np
from scipy.special import i0

from tests.coupled import xyz_of
from tests.designs import pencil
from tests.reference import uv_of

SHAPES = "pencil", "flat_top", "cosecant", "custom", "difference"


def draw_taper(dice, xy):
    """Kaiser's window: along each axis, or round."""
    reach, strength = xy / (np.abs(xy).max(axis=0) + 0.25), dice.number(1, 4.5)
    distance = np.linalg.norm(reach, axis=1, keepdims=True)
    taper = i0(strength * np.sqrt(1 - (distance.clip(0, 1) if distance.max() < 1.05 else reach) ** 2)).prod(axis=1)
    return taper / taper.max()


def draw_beam(dice, shape, design, taper):
    """(the beam's keys, each element's weight before it is steered)"""
    xy = design.layout.xy_wl
    is_line, lobe = not np.ptp(xy[:, 1]), 1 / (np.ptp(xy, axis=0) + 0.5)
    aim = [dice.one_of(0, 0, 10, 20, 30, 40), 0 if is_line else dice.one_of(0, 0, 30, 90)]
    planes = [0] if is_line else dice.one_of("all", "all", "all", [aim[1]] if aim[0] else [0, 45, 90])
    beam = pencil(shape=shape, steer_deg=aim, planes_deg=planes, sll_db=0)
    spread = min(dice.number(2, 4) * lobe[0], 0.5)  # in u, to each side
    if shape == "pencil":
        if dice.chance(0.3):
            edge_deg = np.degrees(np.arcsin(min(1.9 * lobe[0 if is_line else lobe.argmax()], 0.9)))
            beam["sidelobe_regions"] = _beyond(aim, edge_deg / np.cos(np.radians(aim[0])), is_line)
        return _with_quiet_places(dice, beam, design, taper + 0j)
    if shape == "difference":
        axis = 0 if is_line else dice.one_of(0, 1)
        beam |= {"steer_deg": [aim[0] / 2, 90 * axis], "axis_deg": 90 * axis, "planes_deg": [0] if is_line else "all"}
        if dice.chance(0.5):
            edge_deg = np.degrees(np.arcsin(min(2.8 * lobe[0 if is_line else lobe.argmax()], 0.9)))
            beam["sidelobe_regions"] = _beyond(beam["steer_deg"], edge_deg, is_line)
        return beam | {"boresight_db": -1}, taper * np.where(xy[:, axis] < 0, -1, 1) * (np.abs(xy[:, axis]) > 1e-9) + 0j
    if shape == "cosecant":
        first_deg = dice.whole(8, 20)
        first = np.sin(np.radians(first_deg))
        last = min(first + 2 * spread, 0.85)
        # With power as 1/u², each share of it is spread evenly over 1/u.
        phase = _spreading(xy[:, 0], taper, lambda share: 1 / ((1 - share) / first + share / last) - first)
        coverage = [first_deg + 2, round(np.degrees(np.arcsin(first + 0.6 * (last - first))), 1)]
        return beam | _shaped([first_deg + 2, 0], coverage), taper * phase
    phase = _spreading(xy[:, 0], taper, lambda share: spread * (2 * share - 1))
    half_deg = round(np.degrees(np.arcsin(0.6 * spread)), 1)
    if shape == "flat_top":
        return beam | _shaped([0, 0], [-half_deg, half_deg]), taper * phase
    levels = dice.one_of({"ripple_db": 50}, {"at_least_db": -50})
    if is_line:
        regions = _beyond([0, 0], np.degrees(np.arcsin(spread + 2 * lobe[0])), is_line)
        mask = {"plane_deg": 0, "theta_deg": [-half_deg, half_deg]}
    else:
        across = dice.number(0, 1) * spread
        phase *= _spreading(xy[:, 1], taper, lambda share: across * (2 * share - 1))
        corners, size = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]), np.array([spread, across])
        regions = [{"polygon_uv": (corners * (size + 1.8 * lobe)).round(3).tolist(), "outside": True}]
        mask = {"polygon_uv": (corners * np.maximum(0.6 * size, 0.2 * lobe)).round(3).tolist()}
    return beam | {"steer_deg": [0, 0], "sidelobe_regions": regions, "masks": [mask | levels]}, taper * phase


def _shaped(aim, coverage_deg):
    return {"steer_deg": aim, "planes_deg": [0], "coverage_deg": coverage_deg, "ripple_db": 50}


def _beyond(aim, edge_deg, is_line):
    edge_deg = round(float(edge_deg), 1)
    if not is_line:
        return [{"off_axis_deg": [edge_deg, 180]}]
    sectors = [-90, aim[0] - edge_deg], [aim[0] + edge_deg, 90]
    return [{"plane_deg": 0, "theta_deg": each} for each in sectors if each[0] < each[1]]


def _spreading(along, taper, u_of_share):
    """By stationary phase: each stretch of the aperture lights the directions that take its share of the power."""
    order = np.argsort(along)
    power = taper[order] ** 2
    places = np.linspace(along.min(), along.max(), 200)
    share = np.interp(places, along[order], (power.cumsum() - power / 2) / power.sum())
    turns = np.cumsum(u_of_share(share)) * (places[1] - places[0])
    return np.exp(-2j * np.pi * np.interp(along, places, turns))


def _with_quiet_places(dice, beam, design, weights):
    """Sometimes a null or a quiet sector, which the weights dig if every element has both controls."""
    theta_deg, phi_deg = dice.whole(-65, -35), beam["steer_deg"][1]
    if dice.chance(0.25):
        beam["nulls"], thetas_deg = [{"direction_deg": [theta_deg, phi_deg], "depth_db": 0}], [theta_deg]
    elif dice.chance(0.33):
        thetas_deg = [theta_deg - 4, theta_deg + 4]
        cone = {"around_deg": [theta_deg, phi_deg], "off_axis_deg": [0, 4]}
        sector = {"plane_deg": phi_deg, "theta_deg": thetas_deg}
        level = dice.one_of({"at_most_db": 0}, {"at_most_dbi": 50})
        beam["masks"] = [(cone if beam["planes_deg"] == "all" else sector) | level]
    else:
        return beam, weights
    if all(control and control.per == "element" for control in (design.feed.amplitude, design.feed.phase)):
        offsets = np.array([uv_of((each, phi_deg)) for each in thetas_deg]) - uv_of(beam["steer_deg"])
        rows = np.exp(2j * np.pi * offsets @ xyz_of(design)[:, :2].T)
        weights = weights - np.linalg.pinv(rows) @ rows @ weights
    return beam, weights
