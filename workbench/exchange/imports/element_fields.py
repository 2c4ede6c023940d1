"""Give an imported element pattern its phase and polarization, and its files' frequencies across a band."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.exchange.contents.far_field import FarField
from workbench.exchange.imports.element_pattern import element_of
from workbench.model.elements.element import Tabulated
from workbench.model.elements.port_data import check_port_grid
from workbench.model.errors import InputError
from workbench.model.packed import pack, pack_smooth
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.sky.polarization import POLARIZATION_TITLES, ludwig_3, strongest_polarization
from workbench.model.spectrum import covers, delay_of, error_between, error_db, span_text
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.gathering import where_radiating
from workbench.pattern.coupling.phase_centres import centre_wl
from workbench.pattern.field.sphere_grid import SphereGrid

_OWN_REACH_WL = 0.75  # A file's origin that lies farther than this from the phase centre is not the element's place.
_ELEMENT_SIZE_WL = 0.25
_BROADSIDE_DEG = 30


def completed(
    element: Tabulated, fields: Sequence[FarField], frequency_hz: float | None, notes: list[str]
) -> Tabulated:
    """`fields` are by rising frequency, and `element` has the levels of the one nearest to `frequency_hz`."""
    given_hz = np.array([each.frequency_hz or 0.0 for each in fields])
    middle = int(np.abs(given_hz - (frequency_hz or 0)).argmin())
    if fields[middle].axes is not None:
        notes.append("The file's axes are turned against its model's. Its own are taken as the element's.")
    strengths = _strengths(element, fields) if frequency_hz and covers(given_hz, frequency_hz) else None
    if strengths is None:
        field = _field([fields[middle]], given_hz[[middle]], 0, notes)
        return element.replace(frequency_hz=fields[middle].frequency_hz, field=field)
    notes.append(f"The pattern is kept at {len(fields)} frequencies, {span_text(given_hz)}.")
    error = error_between(given_hz, strengths) / np.linalg.norm(strengths[middle])
    band = {"frequencies_hz": given_hz.tolist(), "error_between_db": error_db(float(error))}
    band["strengths"] = pack(strengths, "<f4")
    element = element.replace(frequency_hz=frequency_hz, band=band, field=_field(fields, given_hz, middle, notes))
    return element.replace(gain_db=element.levels_db(1.0))


def _strengths(element: Tabulated, fields: Sequence[FarField]) -> Floats | None:
    """[frequency, θ, φ]; None unless there are several, on one grid."""
    tables = [element_of(each)[0] for each in fields] if len(fields) > 1 else []
    if not tables or any(each.theta_deg != element.theta_deg or each.phi_deg != element.phi_deg for each in tables):
        return None
    return 10 ** (np.array([each.gain_db for each in tables]) / 20)


def _field(fields: Sequence[FarField], given_hz: Floats, middle: int, notes: list[str]) -> dict[str, Any] | None:
    grid, components = SphereGrid(fields[0].theta_deg, fields[0].phi_deg), [each.components for each in fields]
    if any(each is None or each.shape[:2] != grid.towards.shape[1:] for each in components):
        return None
    try:
        check_port_grid(grid.theta_deg, grid.phi_deg)
    except InputError:
        notes.append("Its phases and polarization are not kept, for that needs samples all round in θ and φ.")
        return None
    given = np.array(components)
    values = ludwig_3(given[..., 0], given[..., 1], grid.phi_deg).swapaxes(0, 1)
    grid, values = where_radiating(grid, values)
    if (reach_wl := float(np.linalg.norm(centre := centre_wl(grid, values[middle])))) > _OWN_REACH_WL:
        ratios = given_hz / given_hz[middle] if len(fields) > 1 else np.ones(1)
        values = values * grid.phasors(-np.outer(ratios, centre))[:, None]
        notes.append(
            f"Its phase centre lies {reach_wl:.2g} λ from the file's origin, and is taken as the element's place."
        )
        reach_wl = 0.0
    grid, values = _thinned(grid, values)
    values = values / np.abs(values).max(axis=(1, 2, 3), keepdims=True)
    near_normal = values[middle][:, grid.theta_deg <= _BROADSIDE_DEG].reshape(2, -1)
    field: dict[str, Any] = {"theta_deg": grid.theta_deg.tolist(), "phi_deg": grid.phi_deg.tolist()}
    field |= {"co_polar": strongest_polarization(near_normal), "reach_wl": round(reach_wl + _ELEMENT_SIZE_WL, 2)}
    notes.append(f"Its phases and polarization are kept. It is mostly {POLARIZATION_TITLES[field['co_polar']]}.")
    if len(fields) > 1:
        turns = np.angle([np.vdot(one, other) for one, other in pairwise(values)])
        field |= {"frequencies_hz": given_hz.tolist(), "delay_ps": float(delay_of(given_hz, turns)) * 1e12}
    return field | {"samples": pack_smooth(values)}


def _thinned(grid: SphereGrid, values: Complexes) -> tuple[SphereGrid, Complexes]:
    rows, columns = len(grid.theta_deg), len(grid.phi_deg)
    down = np.union1d(np.arange(0, rows, math.ceil((rows - 1) / (MOST_PATTERN_THETAS // 2))), [rows - 1])
    around = np.arange(0, columns, math.ceil(columns / MOST_PATTERN_PHIS))
    return SphereGrid(grid.theta_deg[down], grid.phi_deg[around]), values[..., down, :][..., around]
