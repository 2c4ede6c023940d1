"""What any pattern file holds, once it is read: the field on the file's own grid of θ and φ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats, Integers

# V: r·E, as a peak value. V/m: at a distance that the file does not state. A ratio's name: |E|² is that ratio.
FieldUnit = Literal["V", "V/m", "gain", "realized gain", "directivity", ""]
SAME_FIELD = 1e-3  # of the peak
_SEAM_FIELD = 0.1  # of the peak: more than a chamber drifts in one turn
_ANGLE_DIGITS = 4
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class FarField:
    kind: str
    theta_deg: Floats  # rising, within 0° to 180°
    phi_deg: Floats  # rising, from 0° to under 360°
    strength: Floats  # [θ, φ]: the total field
    components: Complexes | None  # [θ, φ, (Eθ, Eφ)], for exp(+jωt); None if the file has no phases
    unit: FieldUnit = ""
    frequency_hz: float | None = None
    radiated_w: float | None = None
    accepted_w: float | None = None
    stimulated_w: float | None = None
    stated_gain_dbi: float | None = None  # at the peak, to check an estimate against
    origin_m: tuple[float, ...] | None = None  # the point that the phases refer to
    axes: Floats | None = None  # its own x, y and z, as rows in its model's; None if they are the model's
    notes: tuple[str, ...] = ()


class Block(NamedTuple):
    """One of the patterns in a file."""

    frequency_hz: float | None
    label: str = ""


class SeveralFrequencies(InputError):
    """The question of which frequency is meant, with those to choose from."""

    frequencies_hz: Sequence[float] = ()


def own_axes(x: ArrayLike, y: ArrayLike, keys: str) -> Floats | None:
    """As `FarField.axes`, from the two that a file states under `keys`."""
    z = np.cross(np.asarray(x, float), np.asarray(y, float))
    if not np.linalg.norm(z) > 1e-6 * np.linalg.norm(x) * np.linalg.norm(y):
        raise InputError("should be two directions across each other", keys)
    axes = np.array([x, np.cross(z, np.asarray(x, float)), z])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    return None if np.allclose(axes, np.eye(3), atol=1e-6) else axes


def chosen_block(blocks: Sequence[Block], options: ImportOptions, notes: list[str]) -> int:
    """The one nearest to the frequency. Of several at that frequency, the user chooses."""
    frequencies = list(dict.fromkeys(block.frequency_hz or 0.0 for block in blocks))
    wanted_hz = options.frequency_hz
    if wanted_hz is None and len(frequencies) > 1:
        listed = ", ".join(f"{hz / 1e9:g}" for hz in frequencies)
        if len(frequencies) > _MOST_LISTED:
            listed = f"{min(frequencies) / 1e9:g} to {max(frequencies) / 1e9:g}"
        question = SeveralFrequencies(
            *needed("frequency", f"the file holds {len(frequencies)} frequencies: {listed} GHz").args
        )
        question.frequencies_hz = sorted(filter(None, frequencies))
        raise question
    nearest_hz = min(frequencies, key=lambda hz: abs(hz - (wanted_hz or 0)))
    if len(frequencies) > 1:
        notes.append(f"Of the file's {len(frequencies)} frequencies, {nearest_hz / 1e9:g} GHz was taken.")
    found = [at for at, block in enumerate(blocks) if (block.frequency_hz or 0) == nearest_hz]
    if options.block is None and len(found) > 1:
        labels = (f"{n} {blocks[at].label:.60}".strip() for n, at in enumerate(found[:_MOST_LISTED], 1))
        more = ", …" if len(found) > _MOST_LISTED else ""
        raise needed("block", f"the file holds {len(found)} patterns; choose by number: {', '.join(labels)}{more}")
    if (options.block or 1) > len(found):
        cause = f"is {options.block}, but the file holds {counted(len(found), 'pattern')} to choose from"
        raise InputError(cause, "--block")
    return found[(options.block or 1) - 1]


def from_ludwig_3(along_x: Complexes, along_y: Complexes, phi_deg: Floats) -> Complexes:
    """[sample, (Eθ, Eφ)]"""
    cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.column_stack([along_x * cos + along_y * sin, along_y * cos - along_x * sin])


def from_circular(right: Complexes, left: Complexes) -> tuple[Complexes, Complexes]:
    """The two linear components a and b, where right = (a + jb)/√2 and left = (a − jb)/√2."""
    return (right + left) / np.sqrt(2), -1j * (right - left) / np.sqrt(2)


def strength_of(field: Floats | Complexes) -> Floats:
    """Of each sample, whether it is a total or a pair of components."""
    return np.linalg.norm(field.reshape(len(field), -1), axis=1)


def far_field(
    kind: str, theta_deg: Floats, phi_deg: Floats, field: Floats | Complexes, notes: Sequence[str] = (), **facts: Any
) -> FarField:
    """`field` holds each sample's total strength, or its (Eθ, Eφ). A negative θ lies at φ + 180°."""
    if not field.any():
        raise InputError("the pattern is zero everywhere" if len(field) else "holds no rows of numbers")
    for name, angles, most in ("theta", theta_deg, 360.001), ("phi", phi_deg, 720.001):
        if np.abs(angles).max() > most:
            raise InputError(f"reaches {np.abs(angles).max():g}°, which is more than a turn", name)
    theta_deg, phi_deg = theta_deg.round(_ANGLE_DIGITS), phi_deg.round(_ANGLE_DIGITS)
    values = field if field.ndim == 2 else np.abs(field)[:, None]
    strength = strength_of(field)
    _check_repeats(theta_deg, phi_deg, values, strength.max())
    signed_deg = np.where(np.abs(theta_deg) > 180, theta_deg - np.copysign(360, theta_deg), theta_deg)
    thetas, row = np.unique(np.abs(signed_deg).round(_ANGLE_DIGITS), return_inverse=True)
    phis, column = np.unique(((phi_deg + 180 * (signed_deg < 0)) % 360).round(_ANGLE_DIGITS) % 360, return_inverse=True)
    if len(thetas) * len(phis) > 4 * len(field):
        raise InputError("the samples do not lie on a grid of θ and φ; export them at fixed steps of both")
    shape, cell = (len(thetas), len(phis)), row * len(phis) + column
    total = _means(cell, strength, shape)
    if (gap := np.abs(total.ravel()[cell] - strength)).max() > _SEAM_FIELD / 2 * strength.max():
        where = f"θ = {thetas[row[gap.argmax()]]:g}°, φ = {phis[column[gap.argmax()]]:g}°"
        notes = [*notes, f"The direction {where} is listed under other angles too, at another level; the mean is used."]
    poles = np.flatnonzero(thetas % 180 == 0)
    for pole in poles:  # A pole is one direction, whatever φ it is listed under.
        total[pole] = np.nanmean(total[pole])
    if np.isnan(total).any():
        at, around = np.argwhere(np.isnan(total))[0]
        raise InputError(f"the grid has no sample at θ = {thetas[at]:g}°, φ = {phis[around]:g}°; is the file whole?")
    components = None
    if field.ndim == 2:
        # Past a pole, both unit vectors point the other way.
        turned = np.where(signed_deg[:, None] < 0, -field, field)
        components = np.stack([_means(cell, e.real, shape) + 1j * _means(cell, e.imag, shape) for e in turned.T], -1)
        for pole in poles:
            _fill_pole(components[pole], phis * (1 if thetas[pole] == 0 else -1))
    return FarField(kind, thetas, phis, total, components, notes=tuple(notes), **facts)


def _check_repeats(theta_deg: Floats, phi_deg: Floats, values: Floats | Complexes, peak: float) -> None:
    _, first, same = np.unique(theta_deg + 1j * phi_deg, return_index=True, return_inverse=True)
    if (differs := np.abs(values - values[first[same]]).max(axis=1) > SAME_FIELD * peak).any():
        where = f"θ = {theta_deg[differs.argmax()]:g}°, φ = {phi_deg[differs.argmax()]:g}°"
        raise InputError(f"{where} is given twice, with different values; keep one pattern in the file")


def _means(cell: Integers, values: Floats, shape: tuple[int, int]) -> Floats:
    """Not a number where there is no sample."""
    total, count = (np.bincount(cell, weights, shape[0] * shape[1]) for weights in (values, None))
    return np.divide(total, count, out=np.full(len(total), np.nan), where=count > 0).reshape(shape)


def _fill_pole(components: Complexes, turn_deg: Floats) -> None:
    """The field at a pole is one vector, which the unit vectors of each φ see at another angle."""
    missing = np.isnan(components).any(axis=1)
    known = int(missing.argmin())
    components[missing] = from_ludwig_3(components[known, 0], components[known, 1], turn_deg[missing] - turn_deg[known])
