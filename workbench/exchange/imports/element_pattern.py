"""A file's far field, made into the one pattern that all of a design's elements share."""

import numpy as np

from workbench.exchange.contents.far_field import SAME_FIELD, FarField
from workbench.exchange.contents.principal_cuts import ESTIMATE_NOTE, from_principal_cuts
from workbench.model.elements.element import Tabulated
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.value import Floats

_FLOOR_DB = -150.0
_PRINCIPAL_PHIS = 0, 90, 180, 270
_MOST_POLE_GAP_DEG = 15
# How far an estimate's directivity may lie below the stated gain, and above it, where feed losses lie between them.
_MOST_SHORTFALL_DB, _MOST_LOSS_DB = 1.5, 3.0
_WEAK_FRONT = 0.5  # of the peak field


def element_of(found: FarField) -> tuple[Tabulated, list[str]]:
    notes: list[str] = []
    thetas, grid = _from_the_pole(found.theta_deg, found.strength / found.strength.max(), notes)
    phis = found.phi_deg
    if len(phis) == 2 and set(phis % 180) == {0, 90}:
        phis, grid = np.array(_PRINCIPAL_PHIS, float), np.tile(grid[:, np.argsort(phis % 180)], 2)
        notes.append("Each cut covers one side of the normal, and is mirrored to the other.")
    elif phis[0] == 0 and (phis % 180).max() == 90 and (phis % 90).any():
        phis, grid = _mirrored(phis, grid)
        notes.append("The cuts run from φ = 0° to 90° only, and are mirrored in those two planes.")
    if len(phis) > 1:
        _check_full_turn(phis)
    if len(phis) <= 2:
        notes.append("The file holds one cut only, and the pattern at other φ is taken from it.")
    if np.ptp(grid, axis=1).max() < SAME_FIELD:
        phis, grid = np.zeros(1), grid.mean(axis=1, keepdims=True)
    elif tuple(phis) == _PRINCIPAL_PHIS:
        thetas, phis, grid = from_principal_cuts(thetas, grid)
        notes.append(ESTIMATE_NOTE)
    if grid[thetas <= 90].max() < _WEAK_FRONT:
        strongest_deg = thetas[grid.max(axis=1).argmax()]
        notes.append(f"The pattern is strongest behind the array, at θ = {strongest_deg:g}°: is θ = 0° its normal?")
    if thetas[-1] < 179.999:
        notes.append(f"Nothing is radiated beyond θ = {thetas[-1]:g}°, where the file ends.")
    if len(thetas) > MOST_PATTERN_THETAS or len(phis) > MOST_PATTERN_PHIS:
        thetas, phis, grid = _thinned(thetas, phis, grid)
        notes.append(f"Resampled to {len(thetas)} values of θ by {len(phis)} of φ.")
    gain_db = (20 * np.log10(np.maximum(grid, 10 ** (_FLOOR_DB / 20)))).round(3) + 0.0
    return Tabulated.parse({"theta_deg": thetas.tolist(), "phi_deg": phis.tolist(), "gain_db": gain_db.tolist()}), notes


def gain_doubts(found: FarField, element: Tabulated, notes: list[str]) -> list[str]:
    """A pattern that is made from one or two cuts must have about the gain that its file states."""
    if found.stated_gain_dbi is None or not (ESTIMATE_NOTE in found.notes or len(found.phi_deg) <= 4):
        return []
    theta, power = np.radians(element.theta_deg), 10 ** (np.array(element.gain_db) / 10)
    edges = np.concatenate([[0], (theta[1:] + theta[:-1]) / 2, theta[-1:]])
    peak_dbi = 10 * np.log10(2 * power.max() / (-np.diff(np.cos(edges)) @ power.mean(axis=1)))
    both = f"the file states a gain of {found.stated_gain_dbi:.1f} dBi, and its cuts give {peak_dbi:.1f} dBi"
    if -_MOST_SHORTFALL_DB <= peak_dbi - found.stated_gain_dbi <= _MOST_LOSS_DB:
        notes.append(f"At the peak, {both} before losses.")
        return []
    return [f"{both}, so the pattern between the cuts, and every directivity, may be as far off"]


def _from_the_pole(thetas: Floats, grid: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """θ from exactly 0° to at least 90°. A sweep may step over the pole, and a chamber's may leave it out."""
    if len(thetas) > 2 and 1e-3 < thetas[0] <= min(thetas[1] - thetas[0], _MOST_POLE_GAP_DEG) + 1e-3:
        notes.append(f"The file has no θ = 0°; it was estimated from {thetas[0]:g}° and {thetas[1]:g}°.")
        near, further = grid[:2].mean(axis=1)  # The mean around the pole is a parabola in θ.
        pole = near + (near - further) * thetas[0] ** 2 / (thetas[1] ** 2 - thetas[0] ** 2)
        thetas, grid = np.insert(thetas, 0, 0), np.insert(grid, 0, max(pole, 0), axis=0)
        grid = grid / grid.max()
    if thetas[0] > 1e-3 or thetas[-1] < 90 - 1e-3:
        cause = f"runs from {thetas[0]:g}° to {thetas[-1]:g}°, and must cover 0° to 90°; export a wider sweep"
        raise InputError(cause, "theta")
    return np.concatenate([[0], thetas[1:-1], [90 if thetas[-1] < 90.001 else thetas[-1]]]), grid


def _mirrored(phis: Floats, grid: Floats) -> tuple[Floats, Floats]:
    """The whole turn from a quarter, or from two opposite quarters. What the file has outranks a mirror image."""
    images = np.concatenate([phis, -phis, 180 - phis, 180 + phis]).round(4) % 360
    turn, first = np.unique(images, return_index=True)
    return turn, np.tile(grid, 4)[:, first]


def _check_full_turn(phis: Floats) -> None:
    gaps = np.diff(phis, append=phis[0] + 360)
    if gaps.max() > 2.01 * np.sort(gaps)[-2]:
        start = phis[gaps.argmax()]
        cause = f"has no samples from {start:g}° to {start + gaps.max():g}°; export the whole turn, or one cut only"
        raise InputError(cause, "phi")


def _thinned(thetas: Floats, phis: Floats, grid: Floats) -> tuple[Floats, Floats, Floats]:
    if len(phis) > MOST_PATTERN_PHIS:
        fewer = np.arange(MOST_PATTERN_PHIS) * 360 / MOST_PATTERN_PHIS
        phis, grid = fewer, np.array([np.interp(fewer, phis, row, period=360) for row in grid])
    if len(thetas) > MOST_PATTERN_THETAS:
        fewer = np.linspace(0, thetas[-1], MOST_PATTERN_THETAS).round(6)
        thetas, grid = fewer, np.column_stack([np.interp(fewer, thetas, column) for column in grid.T])
    return thetas, phis, grid
