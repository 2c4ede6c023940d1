"""Concentric rings: how many, and each one's radius, count and turn."""

import math

import numpy as np

from workbench.model.design import Design
from workbench.model.layout.array import Rings
from workbench.model.size_limits import MOST_RINGS
from workbench.model.value import Floats, Integers
from workbench.synthesis.placement.descent import STEP_SECONDS, Descent
from workbench.synthesis.placement.family import Family, Placed
from workbench.synthesis.placement.ring_model import COUNT_UNIT, RingModel
from workbench.synthesis.placement.sidelobe_map import SidelobeMap
from workbench.synthesis.placement.spirals import tapered_distances

_USUAL_GAP_WL = 0.75  # between rings at broadside
_MODEL_STAGES = (8, 40), (48, 60)  # (power, steps)
_MODELS, _MODEL_PER_LOBE = 24, 5
_MIRRORED_TURN_DEG = {"left_right": 90.0, "up_down": 0.0, "quadrants": 0.0}


class FreeRings(Family):
    """The geometry's variables are [(radius, turn, count), slot]; descent leaves the counts as they are.

    Slot 0 is the centre element, and an unused slot has a count of 0. A turn of 1 is from one element to the next.
    """

    starts_rough = False

    def __init__(self, design: Design, count: int, aperture_wl: Floats, sidelobes: SidelobeMap) -> None:
        super().__init__(design, count, aperture_wl)
        rules = self.rules
        self.radii_wl = self._whole_circles_wl()
        self.outer_wl = float(np.clip(aperture_wl.max() / 2, *self.radii_wl))
        gap_wl = max(_USUAL_GAP_WL / sidelobes.reach_uv.max() ** 0.5, rules.least_spacing_wl)
        fitting = 1 + int((self.radii_wl[1] - self.radii_wl[0]) / rules.least_spacing_wl)
        self.most_rings = max(min(fitting, count // rules.least_ring_count, 2 + int(1.3 * count**0.5), MOST_RINGS), 1)
        self.usual_rings = max(min(self.outer_wl / gap_wl, 0.65 * count**0.5), 1)
        self.slots = 1 + self.most_rings
        self.size, self.channels = 3 * self.slots, self.slots if self.attenuator else 0
        self._offset_uv = np.arange(
            sidelobes.nearest_uv().min() + 1e-6,
            sidelobes.reach_uv.max() + 0.2,
            1 / (_MODEL_PER_LOBE * (2 * self.outer_wl + 1)),
        )
        self._weight = sidelobes.radial(self._offset_uv)
        self._fixed_turn_deg = _MIRRORED_TURN_DEG.get(rules.symmetry or "")
        self._members: tuple[bytes, Integers, Floats] | None = None

    def _whole_circles_wl(self) -> tuple[float, float]:
        """The least and the most radius at which a ring is clear of the borders; failing that, mostly so."""
        radii_wl = np.linspace(0, np.abs(self.rules.bounds_wl()).max(), 401)[1:]
        places = radii_wl[:, None] * np.exp(2j * np.pi * np.arange(48) / 48)
        depth_wl = self.rules.depth_wl(np.column_stack([places.real.ravel(), places.imag.ravel()]))
        inside = (depth_wl.reshape(places.shape) <= 1e-9).mean(axis=1)
        least_wl, most_wl = radii_wl[inside == inside.max()][[0, -1]]
        return min(max(least_wl, self.rules.least_spacing_wl), most_wl), most_wl

    def _table(self, variables: Floats) -> Floats:
        """[(radius, turn, count), layout, slot]"""
        return variables[:, : self.size].reshape(len(variables), 3, self.slots).transpose(1, 0, 2)

    def _membership(self, counts: Floats) -> tuple[Integers, Floats]:
        """[layout, element]: its slot, or `slots` for padding; and its number in its ring, from 1."""
        if self._members is None or self._members[0] != counts.tobytes():
            ends = np.pad(np.cumsum(counts, axis=1), ((0, 0), (1, 0)))
            slot = np.array([np.searchsorted(each[1:], np.arange(self.count), "right") for each in ends])
            self._members = counts.tobytes(), slot, 1 + np.arange(self.count) - np.take_along_axis(ends, slot, 1)
        return self._members[1:]

    def place(self, variables: Floats) -> Placed:
        radius, turn, counts = self._table(variables)
        slot, number = self._membership(counts)
        is_ring = (slot > 0) & (slot < self.slots)
        index = slot * is_ring + self.slots * np.arange(len(slot))[:, None]
        pitch = 2 * np.pi / np.maximum(counts, 1).ravel()[index]
        turns = self._fixed_turn_deg is None
        angle = pitch * number + (pitch * turn.ravel()[index] if turns else math.radians(self._fixed_turn_deg or 0))
        outward = np.stack([np.cos(angle), np.sin(angle)], axis=2) * is_ring[..., None]
        xy_wl = outward * radius.ravel()[index, None]

        def back(slope: Floats) -> Floats:
            around = (slope[..., 1] * xy_wl[..., 0] - slope[..., 0] * xy_wl[..., 1]) * pitch * turns
            parts = np.vecdot(slope, outward), around
            sums = [np.bincount(index.ravel(), part.ravel(), radius.size).reshape(radius.shape) for part in parts]
            return np.hstack([*sums, np.zeros(radius.shape)])

        return Placed(xy_wl, back)

    def channel(self, variables: Floats) -> Integers:
        slot = self._membership(self._table(variables)[2])[0]
        is_driven = (slot > 0) | (self.attenuator.per != "ring") if self.attenuator else False
        return np.where(slot == self.slots, self.channels + 1, np.where(is_driven, slot, self.channels))

    def array(self, variables: Floats) -> Rings:
        (_, _, centre), *slots = self._table(variables[None])[:, 0].T.tolist()
        rings = [
            {"count": int(count), "radius": round(abs(radius), 8), "turn_deg": self._turn_deg(radius, turn, count)}
            for radius, turn, count in slots
            if count
        ]
        return Rings.parse({"center_element": bool(centre), "rings": rings})

    def _turn_deg(self, radius_wl: float, turn: float, count: float) -> float:
        turn_deg = 360 * turn / count if self._fixed_turn_deg is None else self._fixed_turn_deg
        return round((turn_deg + 180 * (radius_wl < 0)) % (360 / count), 7)

    def given(self) -> Floats | None:
        array = self.design.array
        if not isinstance(array, Rings) or len(array.rings) > self.most_rings:
            return None
        radius, count, turn_deg = np.array([(each.radius, each.count, each.turn_deg) for each in array.rings]).T
        return self._variables(array.center_element, radius, count, turn_deg * count / 360, np.full(len(count), 0.8))

    def _variables(self, centre: float, radius: Floats, count: Floats, turn: Floats, amplitude: Floats) -> Floats:
        """With whole counts that keep the symmetry, fit on their rings and are not too many in all."""
        rules, step = self.rules, self.rules.ring_count_step
        radius = radius.clip(*self.radii_wl)
        centre = float(centre and rules.centre_is_free and self.count > rules.least_ring_count)
        # A ring may grow a little to take one more element.
        room = np.pi / np.arcsin(
            np.minimum(rules.least_spacing_wl / 2 / np.minimum(1.05 * radius, self.radii_wl[1]), 1)
        )
        whole = step * np.minimum(np.rint(count / step), (room + 1e-9) // step)
        while whole.sum() + centre > self.count:
            whole[np.where(whole > 0, whole - count, -np.inf).argmax()] -= step
        whole[whole < rules.least_ring_count] = 0
        if not whole.any():
            whole[-1] = rules.least_ring_count
        order = np.argsort(np.where(whole > 0, radius, np.inf))
        table = np.zeros((4, self.slots))
        table[:, 0] = 0, 0, centre, 0.9
        table[:, 1 : 1 + len(order)] = np.array([radius, turn, whole, amplitude])[:, order]
        return np.append(table[:3], self.taper_variables(np.minimum(table[3, : self.channels], 0.98)))

    @property
    def freedom(self) -> float:
        return self.usual_rings * (1 + bool(self.channels))  # The turns take few steps.

    def _models(self, layouts: int) -> int:
        """The model has many poor minima, and is cheap while the rings are few."""
        return max(layouts, math.ceil(_MODELS * min(8 / self.usual_rings, 1)))

    def fresh_seconds(self, layouts: int) -> float:
        terms = self._models(layouts) * self.usual_rings * len(self._offset_uv)
        return sum(steps for _, steps in _MODEL_STAGES) * (STEP_SECONDS + 1.5e-7 * terms)

    def fresh(self, rng: np.random.Generator, layouts: int, best: Floats | None) -> Floats:
        usual = self.usual_rings if best is None else np.count_nonzero(self._table(best[None])[2, 0, 1:])
        rings = int(np.clip(round(usual + rng.normal(0, 0.5 + 0.05 * usual) * (best is not None)), 1, self.most_rings))
        tried, rules = self._models(layouts), self.rules
        centre = (rng.random(tried) < 0.7) * float(rules.centre_is_free)
        counts, least = (rules.least_ring_count, self.count), self.least_amplitude
        ripple = rng.uniform(1, 4, tried)
        model = RingModel(
            self._offset_uv, self._weight, self.radii_wl, rules.least_spacing_wl, counts, least, centre, ripple
        )
        point = np.array([self._drawn(rng, rings) for _ in range(tried)])
        for model.power, steps in _MODEL_STAGES if self._weight.any() else ():
            descent = Descent(model, point, 0.2)
            for _ in range(steps):
                descent.step()
            point = descent.point
        model.ripple[:] = 2
        chosen = np.argsort(model(point)[0])[np.arange(layouts) // 2] if self._weight.any() else np.arange(layouts)
        starts = []
        for at in chosen:
            radius, count, amplitude = point[at].reshape(3, -1)
            count = COUNT_UNIT * count + rng.normal(0, 0.3, rings)
            starts.append(self._variables(centre[at], radius, count, rng.random(rings), amplitude))
        return np.array(starts)

    def _drawn(self, rng: np.random.Generator, rings: int) -> Floats:
        gaps = np.linspace(1, rng.uniform(1, 1.6), rings) * rng.uniform(0.8, 1.2, rings)
        inner_wl = self.radii_wl[0] - self.rules.least_spacing_wl
        radius = inner_wl + np.cumsum(gaps) / gaps.sum() * (self.outer_wl * min(rng.uniform(0.9, 1.2), 1) - inner_wl)
        shares = np.linspace(0, 1, 51)
        distances = tapered_distances(shares, rng.uniform(0.2, 0.9), False)
        within = np.interp((radius[1:] + radius[:-1]) / 2 / radius[-1], distances, shares)
        count = self.count * np.diff(within, prepend=0, append=1)
        return np.concatenate([radius, count / COUNT_UNIT, np.full(rings, max(self.least_amplitude, 0.8))])

    def varied(self, rng: np.random.Generator, variables: Floats) -> Floats:
        table, step = self._table(variables[None])[:, 0], self.rules.ring_count_step
        used = 1 + np.flatnonzero(table[2, 1:])
        (radius, turn, count), centre = table[:, used], table[2, 0]
        channel = used[None] if self.channels else np.zeros((1, len(used)), int)
        amplitude = self.amplitude(variables[None], channel)[0][0]
        for _ in range(rng.integers(1, 3 + len(used) // 8)):
            giver, taker = rng.integers(len(used), size=2)
            is_spare = count.sum() + centre + step <= self.count
            count[giver] -= step * (not is_spare or rng.random() < 0.5)
            count[taker] += step * (rng.random() < 0.9)
            turn[[giver, taker]] = rng.random(2)
        if rng.random() < 0.05:
            centre = 1 - centre
        return self._variables(centre, np.abs(radius), count, turn, amplitude)
