"""A made-up coupled array whose fields are known in closed form, and the files that a simulator would write of it."""

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench.model.sky.direction import front_vectors
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.field.kinds import port_fields

FEED = {"amplitude": PER_ELEMENT, "phase": PER_ELEMENT, "steering": "phase_shifters"}
HERTZ = 3e9
WAVELENGTH_M = 299_792_458 / HERTZ


def line_of(count=4, **fields):
    return design_of(grid(count), pencil(steer_deg=[20, 0]), **{"feed": FEED, "frequency_hz": HERTZ} | fields)


def xyz_of(design):
    layout = design.layout
    return np.column_stack([layout.xy_wl, np.zeros(len(layout)) if layout.z_wl is None else layout.z_wl])


def coupling_of(xyz):
    """Symmetric and passive."""
    apart = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    return 0.15 * np.exp(-2j * np.pi * apart + 1j) / (1 + 4 * apart**2)


def true_fields(xyz, theta, phi, moment=(0, 1, 0.3j)):
    """[port, ..., (Eθ, Eφ)]: tilted short dipoles with a weak back lobe, each of which also drives its neighbours."""
    sin, cos = np.sin(theta), np.cos(theta)
    towards = np.stack([sin * np.cos(phi), sin * np.sin(phi), cos], -1)
    units = [cos * np.cos(phi), cos * np.sin(phi), -sin], [-np.sin(phi), np.cos(phi), 0 * phi]
    element = np.stack([np.stack(unit, -1) @ moment for unit in units], -1) * (0.6 + 0.4 * cos)[..., None]
    factors = np.exp(2j * np.pi * towards @ xyz.T) @ (np.eye(len(xyz)) - coupling_of(xyz))
    return np.moveaxis(factors, -1, 0)[..., None] * element


def write_patterns(folder, design, step=5, top=180, hertz=HERTZ, change=lambda fields, towards: fields, **made):
    """HFSS files. `change` gets all the fields, and the directions as [θ, φ, 3]."""
    folder.mkdir(exist_ok=True)
    theta, phi = np.radians(np.meshgrid(np.arange(0, top + 0.1, step), np.arange(0, 360.1, step), indexing="ij"))
    towards = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    head = f"0 {top} {len(theta)}\n0 360 {theta.shape[1]}\nFrequencies 1\nFrequency {hertz:e}"
    for port, field in enumerate(change(true_fields(xyz_of(design), theta, phi, **made), towards), 1):
        rows = np.ascontiguousarray(field).reshape(-1, 2).view(float)
        np.savetxt(folder / f"port_{port}.ffd", rows, "%.6e", header=head, comments="")
    return folder


def write_touchstone(path, matrices, gigahertz=(3,), names=(), comments=()):
    """Version 1, where a two-port goes by columns."""
    lines = [*comments, "# GHz S RI R 50", *(f"! Port[{at}] = {name}" for at, name in enumerate(names, 1))]
    for each, matrix in zip(gigahertz, np.array(matrices, complex, ndmin=3), strict=True):
        rows = [matrix.T.ravel()] if len(matrix) == 2 else matrix
        lines.append(f"{each} " + "\n".join(" ".join(f"{s.real:.9f} {s.imag:.9f}" for s in row) for row in rows))
    path.write_text("\n".join(lines) + "\n")
    return path


def true_power(design, theta, phi):
    return (np.abs(np.tensordot(design.weights[0], true_fields(xyz_of(design), theta, phi), 1)) ** 2).sum(axis=-1)


def assert_true(design, within=3e-4):
    rng, aperture = np.random.default_rng(1), Aperture.of_beam(design, 0)
    theta, phi = np.append(rng.uniform(0, np.pi / 2, 400), [0, np.pi / 2]), rng.uniform(-np.pi, np.pi, 402)
    u, v, truth = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.sqrt(true_power(design, theta, phi))
    by_ports = np.linalg.norm(design.weights[0] @ port_fields(design).basis(front_vectors(u, v)), axis=0)
    for found in by_ports, np.sqrt(aperture.power(u, v)) * aperture.scale:
        assert np.abs(found - truth).max() < within * truth.max()
    w, weight = np.polynomial.legendre.leggauss(40)
    mean = (
        weight @ true_power(design, *np.meshgrid(np.arccos(w), np.arange(80) * np.pi / 40, indexing="ij")).mean(1) / 2
    )
    assert aperture.mean_power * aperture.scale**2 == pytest.approx(mean, rel=1e-3)
