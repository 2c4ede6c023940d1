"""The array that a designer would assume, who knew nothing of its coupling or its parts."""

import numpy as np

from workbench.model.design import Design
from workbench.model.edits.coupling_edits import without_data
from workbench.model.elements.element import Tabulated
from workbench.pattern.coupling.facts import KIND_TITLES
from workbench.pattern.field.antenna import decibels
from workbench.pattern.field.kinds import port_fields
from workbench.pattern.field.sphere_grid import SphereGrid

_MEAN_PATTERN_GRID = np.arange(0, 91.0, 3), np.arange(0, 360.0, 10)
_DEEPEST_DB = -80
_MOST_TURNED_PORTS = 12  # that are averaged: each costs a look at all of them


def ideal_version(design: Design) -> Design:
    """Nominal parts, equal channels and no coupling. Chips go with their gain law, and leave their even steps.

    Isotropic elements would be a poor stand-in for port patterns, so they give way to the ports' mean power pattern.
    """
    ideal, fields = without_data(design.replace(chips=None), *KIND_TITLES), port_fields(design)
    if not (fields and design.coupling and design.coupling.has_polarizations and design.element.kind == "isotropic"):
        return ideal
    theta_deg, phi_deg = _MEAN_PATTERN_GRID
    if design.sky == "whole":
        theta_deg = np.append(theta_deg, 180 - theta_deg[-2::-1])
    towards, frames = SphereGrid(theta_deg, phi_deg).towards.reshape(3, -1), design.layout.frames
    if frames is None:
        own = fields.basis(towards)
    else:  # Each as its element sees it.
        ports = range(0, len(frames), len(frames) // _MOST_TURNED_PORTS + 1)
        own = np.stack([fields.basis(frames[port].T @ towards)[:, port] for port in ports], axis=1)
    power = (np.abs(own) ** 2).sum(axis=(0, 1), dtype=float).reshape(len(theta_deg), -1)
    gain_db = np.maximum(decibels(power / power.max()), _DEEPEST_DB).round(3)
    if design.coupling.dipoles and design.coupling.dipoles.ground_wl is None and design.sky != "whole":
        theta_deg, gain_db = np.append(theta_deg, 180 - theta_deg[-2::-1]), np.vstack([gain_db, gain_db[-2::-1]])
    grid = {"theta_deg": theta_deg.tolist(), "phi_deg": phi_deg.tolist(), "gain_db": gain_db.tolist()}
    return ideal.replace(element=Tabulated.parse(grid | {"name": "the ports' mean pattern"}))
