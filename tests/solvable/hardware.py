"""A random array and feed, with what is known of them as they are built."""

import tempfile
from pathlib import Path

import numpy as np

from tests.coupled import HERTZ, coupling_of, write_patterns, write_touchstone, xyz_of
from tests.designs import design_of, grid, measured_states, pencil, rings
from workbench import import_file


class Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share):
        return self.rng.random() < share

    def whole(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def number(self, least, most):
        return round(float(self.rng.uniform(least, most)), 2)


def draw_hardware(dice, is_shaped, beams):
    """A design with one beam that asks for nothing. A shaped beam needs a phase shifter at each element."""
    coupling = dice.one_of("dipoles", "dipoles", "patterns", "scattering") if dice.chance(0.25) else None
    array = _coupled_array(dice) if coupling else _array(dice)
    feed = _feed(dice, array, is_shaped or bool(coupling), beams)
    element = dice.one_of({"kind": "isotropic"}, *({"kind": "cosine", "exponent": each} for each in (0.5, 1, 1)))
    design = design_of(array, pencil(), feed=feed, element=element, frequency_hz=HERTZ)
    count = len(design.layout)
    if "spacing" not in feed and dice.chance(0.15) and feed.get("phase", {}).get("per") == "element":
        design = design.replace(calibration=dice.rng.normal(0, [0.6, 25], (count, 2)).round(2).tolist())
    if "spacing" not in feed and dice.chance(0.08):
        design = design.replace(failed_elements=[dice.whole(1, count)])
    return _coupled(dice, design, coupling) if coupling else design


def _array(dice):
    kind, pitch = dice.one_of("line", "grid", "grid", "rings", "points"), dice.one_of(0.45, 0.5, 0.5, 0.55)
    if kind == "line":
        return _grouped(dice, grid(dice.whole(10, 48), 1, pitch))
    if kind == "rings":
        return rings(dice.whole(3, 7), dice.chance(0.5))
    if kind == "points":
        places = pitch * np.indices((dice.whole(6, 10), dice.whole(6, 10))).reshape(2, -1).T
        places += dice.rng.uniform(-0.06, 0.06, places.shape) - places.mean(axis=0)
        heights = dice.rng.uniform(-0.15, 0.15, (len(places), dice.one_of(0, 0, 1)))
        return {"kind": "points", "positions": np.hstack([places, heights]).round(3).tolist()}
    array = grid(dice.whole(6, 16), dice.whole(6, 14), pitch)
    if dice.chance(0.25):
        return array | dice.one_of({"lattice": "triangular"}, {"outline": "circle", "rows": array["columns"]})
    return _grouped(dice, array)


def _grouped(dice, array):
    """Sometimes in subarrays of two by two."""
    row, column = np.indices((array["rows"], array["columns"])).reshape(2, -1) // 2
    return array | {"groups": (1 + row * (column.max() + 1) + column).tolist()} if dice.chance(0.2) else array


def _coupled_array(dice):
    size = dice.one_of((dice.whole(8, 16), 1), *[(dice.whole(5, 8), dice.whole(4, 6))] * 2)
    return grid(*size) | {"dy": 0.6}


def _feed(dice, array, needs_phases, beams):
    coarse = "group" if "groups" in array else "ring" if array["kind"] == "rings" else "element"
    seed, feed = dice.whole(0, 999), {}
    if dice.chance(0.85):
        steps = dice.one_of({"bits": 6, "step_db": 0.5}, {"bits": 5, "step_db": 1.0})
        measured = steps | {"measured": measured_states(*steps.values(), seed)}
        states = dice.one_of({}, {"min": 0.1}, {"bits": dice.whole(3, 5)}, steps, steps, measured)
        feed["amplitude"] = {"per": dice.one_of(coarse, coarse, "element"), "shared": dice.chance(0.6)} | states
    if needs_phases or dice.chance(0.65):
        bits = {"bits": dice.whole(4, 6)}
        states = dice.one_of({}, bits, bits, {"bits": 3}, bits | {"measured": measured_states(*bits.values(), 0, seed)})
        per = "element" if needs_phases else dice.one_of(coarse, "element", "element")
        feed["phase"] = {"per": per, "shared": beams == 1 and dice.chance(0.3)} | states
        feed["steering"] = "phase_shifters" if per == "element" and dice.chance(0.7) else "ideal"
    if dice.chance(0.1 if "amplitude" in feed else 0.7) or not feed:
        feed["switch"] = {"per": "element", "shared": dice.chance(0.7)}
    if coarse == "ring" and dice.chance(0.4):
        feed["spacing"] = {"min": 0.45, "max": 0.65, "keeps": dice.one_of("radii", "counts")}
    return feed


def _coupled(dice, design, kind):
    if kind == "dipoles":
        return design.replace(coupling={"dipoles": {"ground_wl": 0.25, "tuned": dice.chance(0.7)}})
    with tempfile.TemporaryDirectory() as folder:
        if kind == "patterns":
            return import_file(write_patterns(Path(folder), design, step=10), design, phase_origin="array").design
        path = Path(folder, f"array.s{len(design.layout)}p")
        return import_file(write_touchstone(path, coupling_of(xyz_of(design))), design).design
