"""Designs whose elements may move."""

import numpy as np

from tests.designs import design_of, grid, pencil, rings

ELL = [(-3, -3), (3, -3), (3, 1), (1, 1), (1, 3), (-3, 3)]
# A published 142-element layout: radii in wavelengths and counts, about a centre element.
KNOWN_RINGS = {
    "kind": "rings",
    "center_element": True,
    "rings": [
        {"radius": radius, "count": count}
        for radius, count in zip((0.76, 1.36, 2.09, 2.99, 3.78, 4.7), (9, 17, 25, 31, 26, 33), strict=True)
    ],
}


def beyond(angle_deg, **fields):
    return pencil(sidelobe_regions=[{"off_axis_deg": [angle_deg, 180]}], **fields)


def movable(array=None, *beams, moves="points", least_spacing_wl=0.5, fields=None, **rules):
    placement = {"moves": moves, "least_spacing_wl": least_spacing_wl} | (rules or {"radius_wl": 2.5})
    return design_of(array or grid(5, 5), *(beams or [beyond(20)]), placement=placement, **(fields or {}))


def random_rules(seed):
    """Every kind of rule, beam and feed comes up within a dozen seeds."""
    rng = np.random.default_rng(seed)
    moves, area = [
        ("points", {"radius_wl": 2.6}),
        ("points", {"box_wl": (5, 4)}),
        ("points", {"outline_wl": ELL}),
        ("points", {"box_wl": (18, 0)}),
        ("rings", {"radius_wl": 2.6, "most_elements": 30}),
        ("points", {"box_wl": (0, 18)}),
        ("rings", {"box_wl": (6, 5)}),
    ][seed % 7]
    plane_deg = {(18, 0): 0, (0, 18): 90}.get(area.get("box_wl"))
    is_line = plane_deg is not None
    symmetries = ["half_turn", "left_right", "up_down", "quadrants"]
    symmetries += [] if is_line else ["third_turn", "quarter_turn"]
    symmetry = symmetries[seed // 2 % len(symmetries)] if seed % 2 else None
    if rng.random() < 0.6:
        disc = {"center_wl": (1.5, 0), "radius_wl": 0.4}
        area["keep_outs"] = [disc, {"polygon_wl": [(-0.3, -2.2), (0.3, -2.2), (0, -1.5)]}]
    if moves == "points" and rng.random() < 0.6:
        pin = (0, 5.1) if plane_deg == 90 else (5.1, 0) if is_line else (-2, 0.7)
        area["pinned_wl"] = [(0, 0)] if symmetry else [pin, (0, 0)]
    beams = [pencil(name="a", planes_deg=[plane_deg]) if is_line else beyond(24, name="a")]
    if rng.random() < 0.5:
        planes = [plane_deg] if is_line else "all"
        beams.append(pencil(name="b", steer_deg=(25, plane_deg if is_line else 40), planes_deg=planes))
    fields = {"element": {"kind": "cosine", "exponent": 1}} if rng.random() < 0.4 else {}
    if rng.random() < 0.4:
        per = "ring" if moves == "rings" else "element"
        fields["feed"] = {"amplitude": {"per": per, "shared": True, "bits": 3, "step_db": 1.5}}
    spacing_wl = round(rng.uniform(0.4, 0.55), 2)
    start = rings(2, per_ring=8) if moves == "rings" else grid(5, 5)
    return movable(start, *beams, moves=moves, least_spacing_wl=spacing_wl, fields=fields, symmetry=symmetry, **area)
