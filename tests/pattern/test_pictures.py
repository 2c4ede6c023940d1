import numpy as np
import pytest

from workbench.model.elements.element import Cosine, Isotropic
from workbench.pattern.field.antenna import Aperture, sky_map
from workbench.pattern.views.balloon import PICTURE_REACH, Balloon, camera

GREYS = np.repeat(np.arange(256)[:, None], 3, axis=1)


def test_the_sky_map_is_the_plain_sum_below_the_true_peak():
    xy_wl, aim_uv = np.random.default_rng(2).uniform(-30, 30, (50, 2)), (0.31, -0.2)
    weights = np.exp(-2j * np.pi * xy_wl @ aim_uv)
    axis, level_db = sky_map(Aperture.of(xy_wl, weights, Isotropic()), 33, aim_uv)
    u, v = np.meshgrid(axis, axis)
    field = np.exp(2j * np.pi * np.stack([u, v], axis=2) @ xy_wl.T) @ weights
    visible = np.hypot(u, v) <= 1
    assert 10 ** (level_db[visible] / 20) == pytest.approx(np.abs(field[visible]) / 50, abs=1e-5)
    assert np.isnan(level_db[~visible]).all()


@pytest.mark.parametrize("stride", [1, 4])
def test_one_isotropic_element_is_a_dome_without_holes(stride):
    dome = Balloon.of(Aperture.of(np.zeros((1, 2)), np.ones(1), Isotropic()), (0, 0), 40)
    picture = dome.picture(camera(30, 20), 300, GREYS, stride)
    across, up = np.meshgrid(*[(np.arange(300) - 149.5) / 150 * PICTURE_REACH] * 2)
    radius = np.where(up > 0, np.hypot(across, up), np.hypot(across, up / np.sin(np.radians(20))))
    assert picture[radius < 0.97, 3].all() and not picture[radius > 1.03, 3].any()


def test_the_radius_is_the_level_in_decibels():
    balloon = Balloon.of(Aperture.of(np.zeros((1, 2)), np.ones(1), Cosine(exponent=1)), (0, 0), 40)
    at_60_deg = balloon.points[(len(balloon.points) - 1) * 2 // 3]
    assert np.linalg.norm(at_60_deg, axis=1) == pytest.approx(1 - 6.0206 / 40, abs=1e-4)
