import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, rings
from workbench.model.sky.region import Region
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.field.sums import array_factor
from workbench.pattern.sampling.sky import WHOLE_SKY, Sky
from workbench.synthesis.auto.starts import fresh_start
from workbench.synthesis.kernels import relaxed
from workbench.synthesis.kernels.table import RADIATED
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.quick.sky import QuickSky, SkyLattice
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers import relaxation

SCATTERED = {"kind": "points", "positions": np.random.default_rng(0).uniform(-2, 3, (40, 2)).tolist()}
UNEVEN_LINE = {"kind": "points", "positions": [[x, 1.0] for x in np.sqrt(np.arange(12)).tolist()]}
ARRAYS = grid(9, 6), grid(7), grid(6, 5) | {"lattice": "triangular"}, rings(3), SCATTERED, UNEVEN_LINE
COSINE = {"kind": "cosine", "exponent": 1}


@pytest.mark.parametrize("band", [{}, {"frequency_hz": 1e10, "band_hz": [9e9, 12e9]}])
@pytest.mark.parametrize(("array", "element"), [*((each, COSINE) for each in ARRAYS), (SCATTERED, {"kind": "3gpp"})])
def test_the_gridded_field_is_the_antennas_and_the_plain_sum(array, element, band, monkeypatch):
    monkeypatch.setattr(relaxation, "_MOST_DENSE_TERMS", 0)
    monkeypatch.setattr(relaxation, "_TRANSFORM_SECONDS", 1e9)
    beam, feed = pencil(planes_deg="all", steer_deg=[25, 40]), {"amplitude": PER_ELEMENT, "phase": PER_ELEMENT}
    design = design_of(array, beam, feed=feed, element=element, objective="directivity", **band)
    columns = FeedColumns(design)
    sampled = SampledProblem(Problem.of(design), columns, LobeOutline.usual(1), Density(6, 3))
    solver = relaxation.Relaxation(sampled)
    assert solver.gridded
    solver.load(fresh_start(columns, 0, np.random.default_rng(1), 1.0), 0)
    solver._evaluate(solver.descent.point, relaxed.SUM, 1, 0.0)
    for number, case in enumerate(sampled.cases):
        own, samples = columns.in_case(case), sampled.samples_of(number)
        weights, (u, v, w) = solver.feed.weights[number] * own.gains[0], sampled.towards[:, samples]
        found, is_real = np.hypot(*solver.field[:, samples]), sampled.is_real[samples]
        exact = [own.antenna.fields.driven(weights)(np.array([u, v, w]))[0]]
        exact += [weights @ np.exp(2j * np.pi * own.xy_wl @ [u, v]) * w] if element == COSINE else []
        for field in exact:
            np.testing.assert_allclose(found, np.abs(field) * is_real, atol=4e-5 * np.abs(weights).sum())
        mean_power = np.vdot(weights, own.antenna.overlap @ weights).real
        assert solver.multipliers.norms[number, RADIATED] ** 2 == pytest.approx(mean_power, rel=1e-4)


@pytest.mark.parametrize("array", ARRAYS)
def test_quick_crests_are_the_exact_ones(array):
    antenna, rng = Antenna.of(design_of(array, element=COSINE)), np.random.default_rng(2)
    lattice, patch = SkyLattice(antenna), Region(around_deg=(30, 60), off_axis_deg=(0, 6))
    outside = Region(polygon_uv=((-0.3, -0.3), (0.4, -0.2), (0, 0.5)), outside=True)
    for _ in range(3):
        aperture = antenna.driven(rng.normal(size=(len(antenna.positions_wl), 2)) @ [1, 1j])
        quick, exact = QuickSky(lattice, aperture, (0.0, 0.0)), Sky(aperture, (0.0, 0.0))
        for region in WHOLE_SKY, patch, outside, Region(plane_deg=20, theta_deg=(-50, 10)):
            for limit in None, lambda u, v: 6 * u - 3 * v:
                assert quick.above(region, limit).worst_db == pytest.approx(
                    exact.above(region, limit).worst_db, abs=0.01
                )
        if (depth_db := exact.below(patch).worst_db) < 15:
            assert quick.below(patch).worst_db == pytest.approx(depth_db, abs=0.02)


@pytest.mark.parametrize("array", [grid(12, 9), grid(40), grid(1, 30), grid(10, 8) | {"lattice": "triangular"}])
def test_a_grid_summed_by_rows_is_the_plain_sum(array):
    xy_wl, rng = design_of(array).layout.xy_wl[3:] + np.array([0.3, -7.1]), np.random.default_rng(3)
    weights, uv = rng.normal(size=(len(xy_wl), 2)) @ [1, 1j], rng.uniform(-1, 1, (2, 500))
    np.testing.assert_allclose(array_factor(xy_wl, weights, uv), weights @ np.exp(2j * np.pi * xy_wl @ uv), atol=1e-10)
