"""The pattern as a surface in space, and a picture of it made without a graphics card."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.sky.direction import Direction, unit_vector
from workbench.model.value import Floats, Integers
from workbench.pattern.field.antenna import Aperture, decibels

# The picture spans this far either side of the origin; the surface reaches 1 at the pattern's peak.
PICTURE_REACH = 1.02
_LIGHT = np.array([-0.4, 0.55, 0.73])
_SAMPLES_PER_PIXEL = 1.45  # √2 and a little leaves no pixel out, however a patch is turned


@dataclass(frozen=True, eq=False)
class Balloon:
    """[θ, φ] over the sky that is judged. `height` is 1 at the peak and 0 at the bottom of the range in dB."""

    height: Floats
    points: Floats
    normals: Floats

    @classmethod
    def of(cls, aperture: Aperture, aim: Direction, range_db: float) -> "Balloon | None":
        """None if nothing is radiated."""
        steps = min(max(math.ceil(20 * aperture.radius_wl), 150), 450)
        theta_deg = np.linspace(0, 180 if aperture.antenna.is_whole_sky else 90, steps + 1)
        towards = unit_vector((theta_deg[:, None], np.linspace(0, 360, 2 * steps + 1)))
        power = aperture.power_at(towards)
        if (peak := max(power.max(), aperture.power_towards(aim))) <= 0:
            return None
        height = np.maximum(1 + decibels(power / peak) / range_db, 0).astype(np.float32)
        points = height[..., None] * np.moveaxis(towards, 0, 2).astype(np.float32)
        normals = np.cross(*np.gradient(points, axis=(0, 1)))
        normals[0] = normals[1]  # The pole is one point, so it has no slope along φ.
        return cls(height, points, normals / np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-20))

    def picture(self, camera: Floats, size: int, colours: Integers, stride: int = 1) -> Integers:
        """[row from the bottom, column, RGBA]. `colours` has 256 RGB rows, from the bottom of the range to the peak."""
        rows, columns = (np.unique([*range(0, count, stride), count - 1]) for count in self.height.shape)
        kept, turn = np.ix_(rows, columns), camera.T.astype(np.float32)
        seen, normals = self.points[kept] @ turn, self.normals[kept] @ turn
        brightness = 0.42 + 0.58 * np.abs(normals @ _LIGHT.astype(np.float32)).clip(0, 1)
        vertices = np.dstack([(seen / PICTURE_REACH + 1) * (size / 2), 255 * self.height[kept], 255 * brightness])
        facing = (normals[..., 2] > -0.3) & (self.height[kept] > 0)
        row, column = np.nonzero(facing[:-1, :-1] | facing[1:, :-1] | facing[:-1, 1:] | facing[1:, 1:])
        corners = np.stack([vertices[row + down, column + on] for down in (0, 1) for on in (0, 1)], axis=2)
        nearest = _nearest_samples(corners, size)
        picture = np.zeros((size * size, 4), np.uint8)
        covered = np.flatnonzero(nearest)
        picture[covered, :3] = colours[nearest[covered] >> 8 & 255] * (nearest[covered, None] & 255) >> 8
        picture[covered, 3] = 255
        return picture.reshape(size, size, 4)


def camera(azimuth_deg: float, elevation_deg: float) -> Floats:
    """Rows: the directions in space that are to the right, up and towards the viewer."""
    azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
    towards = math.cos(azimuth) * math.cos(elevation), math.sin(azimuth) * math.cos(elevation), math.sin(elevation)
    right = -math.sin(azimuth), math.cos(azimuth), 0.0
    return np.array([right, np.cross(towards, right), towards])


def _nearest_samples(corners: Floats, size: int) -> Integers:
    """A depth buffer. `corners` is [patch, (x, y, depth, colour, brightness), corner].

    Each patch is sampled finely enough to hit every pixel under it. Depth is in the top bits of a sample, so the
    greatest sample at a pixel is the nearest, and brings its colour and brightness along.
    """
    x, y = corners[:, 0], corners[:, 1]

    def doublings(one: list[int], other: list[int]) -> Integers:
        length = np.hypot(x[:, one] - x[:, other], y[:, one] - y[:, other]).max(axis=1, initial=0)
        return np.ceil(np.log2(np.maximum(length * _SAMPLES_PER_PIXEL, 1))).astype(int)

    kinds, nearest = doublings([0, 1], [2, 3]) * 16 + doublings([0, 2], [1, 3]), np.zeros(size * size, np.int64)
    for kind in np.unique(kinds):
        down, on = ((np.arange(count) + 0.5) / count for count in (2 ** (kind // 16), 2 ** (kind % 16)))
        blend = np.array([np.outer(a, b).ravel() for a in (1 - down, down) for b in (1 - on, on)], np.float32)
        patches = corners[kinds == kind]
        across, up, depth, colour, brightness = (np.einsum("pc,cs->ps", patches[:, at], blend) for at in range(5))
        packed = (depth * 256).astype(np.int64) << 16 | colour.astype(np.int64) << 8 | brightness.astype(np.int64)
        np.maximum.at(nearest, (up.astype(np.int64) * size + across.astype(np.int64)).ravel(), packed.ravel())
    return nearest
