"""Read a file as an excitation of a given design."""

from dataclasses import dataclass

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile, beam_number
from workbench.exchange.contents.delays import from_zero
from workbench.exchange.contents.delivered_weights import has_real_parts, nominal_settings
from workbench.exchange.files import FilePath
from workbench.exchange.formats.recognition import read_content
from workbench.exchange.imports.imported_design import own_positions
from workbench.exchange.tables.headings import name_key
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError, naming_file
from workbench.model.excitation import Excitation
from workbench.model.generators.spacings import candidate_spacings_wl
from workbench.model.hardware.feed import CONTROL_NAMES, RESTING, ControlName, wrap_deg
from workbench.model.size_limits import MOST_BEAMS, MOST_ELEMENTS
from workbench.model.value import Booleans, Floats, Integers
from workbench.model.wiring import Wiring

_POSITION_TOLERANCE_WL = 1e-3
_HEIGHT_TOLERANCE_WL = 0.01


@dataclass(frozen=True, eq=False)
class FittedExcitation:
    """A file's settings on a design's elements. They need not obey the design's feed."""

    excitation: Excitation
    steering_deg: Floats
    failed_elements: tuple[int, ...]
    notes: tuple[str, ...]


def read_excitation(path: FilePath, design: Design, options: ImportOptions | None = None) -> FittedExcitation:
    options = options or ImportOptions()
    with naming_file(path):
        found = read_content(path, options, design)
        if not isinstance(found, ArrayFile) or not found.has_excitation:
            raise InputError("holds no amplitudes or phases")
        return fit_excitation(found, design, options)


def fit_excitation(found: ArrayFile, design: Design, options: ImportOptions) -> FittedExcitation:
    """A file of one beam replaces that beam, and whatever the others share with it."""
    notes = list(found.notes)
    wiring, order = _matched_elements(found, design, options, notes)
    sources, targets = _matched_beams(found, design, options.beam)
    amplitude, phase_deg, on = (values[sources][:, order] for values in found.settings())
    steering_deg, known = wiring.steering_deg(), np.zeros(wiring.shape, bool)
    known[targets] = True
    failed = np.isin(np.arange(len(order)) + 1, design.failed_elements)
    failed |= found.failed is not None and found.failed[order]
    base = design.settings if wiring.shape == design.wiring.shape else wiring.uniform()
    values = {name: base.setting(name) for name in CONTROL_NAMES}
    degrees_per_ps = 360e-12 * (design.frequency_hz or 0)
    if found.delay_ps is not None and design.feed.delay:
        values["delay"][targets] = from_zero(found.delay_ps[sources][:, order])
    elif found.delay_ps is not None and found.delay_ps.any():
        if not design.frequency_hz:
            raise InputError("holds delays, and the design has no frequency to turn them into phases")
        phase_deg = wrap_deg(phase_deg - degrees_per_ps * found.delay_ps[sources][:, order])
        notes.append("The design has no delay lines, so the file's delays were taken as phases at its frequency.")
    elif design.feed.delay and found.phase_deg is not None:
        phase_deg = wrap_deg(phase_deg + degrees_per_ps * values["delay"][targets])
        notes.append("The file has no delays, so the delay lines stay as they are, and the phases allow for them.")
    if found.steering_deg is not None:
        steering_deg[targets] = found.steering_deg[sources][:, order]
    elif found.phase_deg is not None or found.delay_ps is not None:
        phase_deg = wrap_deg(phase_deg - steering_deg[targets])
    else:
        pointed = wiring.snap(base.with_settings({"phase": wiring.shifter_pointing_deg(base.delay_ps)}))
        phase_deg = wrap_deg(phase_deg + pointed.phase_deg[targets])
        notes.append("The file has no phases, so the phases only point the beam.")
    if found.is_delivered and has_real_parts(design):
        notes.append("The file's weights were taken as those at the elements, behind the measured parts.")
        amplitude, phase_deg = nominal_settings(design, amplitude * np.exp(1j * np.radians(phase_deg)))
    if amplitude.max() > 1 + 1e-6 and found.on is None:
        notes.append(f"The amplitudes were divided by the largest, {amplitude.max():.6g}.")
        amplitude = amplitude / amplitude.max()
    values["amplitude"][targets], values["phase"][targets], values["switch"][targets] = amplitude, phase_deg, on
    told = dict.fromkeys(CONTROL_NAMES, known)
    if found.on is None:
        told = _explain_dark_elements(values, known, failed, base, wiring)
    for name in CONTROL_NAMES:
        _share(values[name], told[name], wiring.setting_index(name))
    excitation = Excitation.of(values, wiring.spacing_wl)
    return FittedExcitation(excitation, steering_deg, tuple((np.flatnonzero(failed) + 1).tolist()), tuple(notes))


def snapped_excitation(
    found: ArrayFile, design: Design, options: ImportOptions
) -> tuple[Excitation, tuple[int, ...], list[str]]:
    """A design holds only what its feed can make, so the file's settings are snapped to that.

    Gives the excitation, the failed elements and notes.
    """
    fitted = fit_excitation(found, design, options)
    wanted, notes = fitted.excitation, list(fitted.notes)
    wiring = design.wiring_at(wanted.spacing_wl)
    phase_deg = wanted.phase_deg + wrap_deg(fitted.steering_deg - wiring.steering_deg()).round(6)
    wanted = wanted.with_settings({"phase": phase_deg})
    made = wiring.snap(wanted)
    if faults := list(wiring.faults(wanted)):
        amplitude, turn_deg = np.abs(made.amplitude - wanted.amplitude), np.abs(wrap_deg(made.phase_deg - phase_deg))
        notes.append(
            f"The feed cannot make the file's excitation ({'; '.join(faults[:3])}). The nearest that it can make "
            f"differs by up to {amplitude.max():.3f} in amplitude and {turn_deg.max():.1f}°, and in "
            f"{counted(int((made.on != wanted.on).sum()), 'switch setting')}."
        )
        if late_ps := np.abs(made.delay_ps - wanted.delay_ps).max():
            notes.append(f"Its delays differ by up to {late_ps:,.4g} ps.")
    return made, fitted.failed_elements, notes


def _explain_dark_elements(
    values: dict[ControlName, Floats], known: Booleans, failed: Booleans, base: Excitation, wiring: Wiring
) -> dict[ControlName, Booleans]:
    """A weight of zero hides an element's settings. It is off if it has a switch, unless it has failed anyway."""
    dark = known & (values["amplitude"] == 0)
    switch = wiring.setting_index("switch")
    off = dark & ~failed & (switch >= 0) & ~np.isin(switch, switch[known & ~dark])
    values["switch"][off] = 0
    hidden: dict[ControlName, Booleans] = {"amplitude": off | (dark & failed), "phase": dark, "switch": dark & failed}
    for name, where in hidden.items():
        values[name][where] = np.where(wiring.setting_index(name) >= 0, base.setting(name), RESTING[name])[where]
    return {name: known & ~hidden.get(name, np.False_) for name in CONTROL_NAMES}


def _share(values: Floats, told: Booleans, index: Integers) -> None:
    """Where the file says nothing, a device takes the setting that the file gives it elsewhere."""
    by_setting = np.full(index.max() + 2, np.nan)
    by_setting[index[told & (index >= 0)]] = values[told & (index >= 0)]
    follows = ~told & ~np.isnan(by_setting[index])
    values[follows] = by_setting[index][follows]


def _matched_beams(found: ArrayFile, design: Design, beam: str | None) -> tuple[list[int], list[int]]:
    """Which of the file's beams go to which of the design's."""
    names = [each.name.strip() for each in design.beams]
    if found.shape[0] == 1 and (found.beams is None or beam is not None):
        return [0], [beam_number(design, beam)]
    listed = [name.strip() for name in found.beams or (names if found.shape[0] == len(names) else ())]
    if set(listed) != set(names) and len({name_key(name) for name in names}) == len(names):
        spelt = {name_key(name): name for name in names}
        listed = [spelt.get(name_key(name), name) for name in listed]
    if sorted(listed) != sorted(names):
        has = listed if 0 < len(listed) <= MOST_BEAMS else found.shape[0]
        raise InputError(f"the table has {has}, but the design has {names}", "beam")
    return [listed.index(name) for name in names], list(range(len(names)))


def _matched_elements(
    found: ArrayFile, design: Design, options: ImportOptions, notes: list[str]
) -> tuple[Wiring, Integers]:
    """The feed at the spacing that gives the file's positions, and the file's row for each element."""
    free, array, count = design.feed.spacing, design.array, found.shape[1]
    if found.xyz_wl is None:
        if free and design.excitation is None:
            raise InputError("has no positions, and the design has no spacing yet; use the solved design")
        if count != len(design.layout):
            raise InputError(
                f"has {count:,} elements, but the design has {len(design.layout):,}; is it that design's file?"
            )
        return design.wiring, np.arange(count)
    if design.layout.frames is not None and count == len(design.layout):
        return design.wiring, _order(found.xyz_wl, design.layout.xyz_wl, notes)
    # A design with heights may slope, and its exports are in its own axes.
    is_in_place = count == len(design.layout) and np.allclose(
        found.xyz_wl[:, :2], design.layout.xy_wl, 0, _POSITION_TOLERANCE_WL
    )
    xyz_wl = found.xyz_wl if is_in_place else own_positions(found, options)[0]
    xy_wl = xyz_wl[:, :2]
    tried = [design.wiring.spacing_wl, *candidate_spacings_wl(design, MOST_ELEMENTS)]
    if free and free.keeps == "counts" and array.kind == "rings":
        found_wl = np.hypot(*xy_wl.T).max() * 2 * np.pi / max(ring.count for ring in array.rings)
        is_as_solved = abs(found_wl - (design.wiring.spacing_wl or 0)) < 1e-8
        tried = tried[:1] if is_as_solved else [float(np.clip(found_wl, free.min, free.max))]
    for wiring in map(design.wiring_at, tried):
        if len(wiring.layout) == count:
            order, z_wl = _order(xy_wl, wiring.layout.xy_wl, notes), wiring.layout.z_wl
            if (
                xyz_wl[:, 2].any()
                and (off_wl := np.ptp(xyz_wl[order, 2] - (0 if z_wl is None else z_wl))) > _HEIGHT_TOLERANCE_WL
            ):
                notes.append(f"The file's heights differ from the design's by up to {off_wl:.2g} λ, and are not used.")
            return wiring, order
    raise InputError(
        f"the table has {count} elements a beam, which the design's array does not; take its layout first", "element"
    )


def _order(xy_wl: Floats, wanted_wl: Floats, notes: list[str]) -> Integers:
    """Other programs number the elements their own way, and from their own origin."""
    astray = np.abs(xy_wl - wanted_wl).max(axis=1) > _POSITION_TOLERANCE_WL
    if not astray.any():
        return np.arange(len(xy_wl))
    from scipy.spatial import KDTree

    distance_wl, order = KDTree(xy_wl - xy_wl.mean(axis=0)).query(wanted_wl - wanted_wl.mean(axis=0))
    if distance_wl.max() > 2 * _POSITION_TOLERANCE_WL or len(np.unique(order)) < len(order):
        raise InputError(
            f"element {astray.argmax() + 1} is not where the design's array has it; take the layout first", "x, y"
        )
    notes.append("The file has another order or origin: its elements were matched by their positions.")
    return order
