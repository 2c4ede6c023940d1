"""A far field that was sampled about turned axes, sampled again about the array's."""

import numpy as np

from workbench.model.errors import InputError
from workbench.model.sky.direction import vector_deg
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.phase_centres import centre_wl
from workbench.pattern.field.sphere_grid import SphereGrid


def turned(grid: SphereGrid, components: Complexes, axes: Floats) -> Complexes:
    """`components[θ, φ, (Eθ, Eφ)]` are about `axes`, whose rows are its own x, y and z. The grid stays the same."""
    own_towards = np.tensordot(axes, grid.towards, 1)
    if vector_deg(own_towards)[0].max() > grid.theta_deg[-1] + 1e-3:
        cause = f"has tilted axes, and ends at θ = {grid.theta_deg[-1]:g}° about them"
        raise InputError(f"{cause}; export the whole sphere, or export it about the model's own axes")
    units = _unit_vectors(grid)
    # Cartesian components are smooth all over the sphere, and smoother still without the phase of the position.
    vectors = np.einsum("tpc,catp->atp", components, units)
    centre = centre_wl(grid, vectors)
    smooth = grid.interpolant(vectors * grid.phasors(-centre[None]))
    lowest = np.cos(np.radians(grid.theta_deg[-1]))
    own_towards[2] = np.maximum(own_towards[2], lowest)  # Rounding must not push the last row off the grid.
    found = smooth(own_towards) * np.exp(2j * np.pi * np.tensordot(centre, own_towards, 1))
    return np.einsum("atp,catp->tpc", np.tensordot(axes.T, found, 1), units)


def _unit_vectors(grid: SphereGrid) -> Floats:
    """[(θ, φ), (x, y, z), θ, φ]"""
    theta, phi = np.radians(np.meshgrid(grid.theta_deg, grid.phi_deg, indexing="ij"))
    down = np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)
    return np.array([down, (-np.sin(phi), np.cos(phi), 0 * phi)])
